// Package node is the roles of a network, each over a libp2p host that is handed in.
//
//	           header                 header, fraud proof
//	Producer ----------> Full nodes ---------------------> Light nodes
//	    ^      fetch      |   ^      offered samples           |
//	    +-----------------+   +--------------------------------+
//	    ^                            samples                   |
//	    +------------------------------------------------------+
//
// That is the route direct. On the routes relay and custody, which the genesis
// chooses, light nodes get their samples from full nodes and from each other.
//
// A side chain has no light nodes. Its producer disperses each block to [Oracle]
// nodes, their votes get it recorded by a [Ledger], and full nodes rebuild it from their shares.
//
// A role runs from its constructor until Close, and tells what it concludes as
// events. All of it is honest: an attack is a [Server] that wraps an honest one.
//
// Inside, every role is a core with three parts that vary: the role says what to do
// with a slot, the tier how the node takes part in gossip, and the route whom it asks for symbols.
//
// Locks are taken in this order: a full node's checking, the slot table, the role's
// own mu, and then a block's. The links' lock comes before the guard's. Any of them may
// be held while work is spawned, so the core's closing lock comes last.
//
// # Retries
//
// While a block stalls, a full node asks for what is missing eight times per timeout. It goes on for
// three timeouts after the last new symbol, and again when a link comes back. A peer that sent junk is
// not asked for that block again.
//
// Where rebuilding missing symbols is costly, as with peerdas, it first waits until none has come for
// a sixteenth of the timeout, or for as long as the rebuilding would take if that is less. It checks
// that at every eighth.
//
// # Ancestors
//
// Transfers spend coins of a block's last 8 ancestors, which may be older than the history. So every
// node but a light one also keeps, in memory and in its store, the ancestors of the slots that it
// holds, and the ends of two branches that the producer has left: the highest and the latest. A full
// node that lacks an ancestor asks its peers for it. If the check is still open a timeout after
// decoding, the verdict is unchecked. The node serves such a block, since its data is available, and
// finishes the check when the ancestor turns up.
//
// # The route relay
//
// The producer divides the symbols evenly among the full nodes that are linked to it. A full node asks
// it for its own slice, and each other full node for theirs, which a peer names as soon as it has it.
// A light node waits until one of its full nodes has decoded the block, and asks that one. It offers
// no samples.
//
// Here and on custody, a full node asks for what is missing only when no symbols have come for an
// eighth of the timeout, and no reply is under way. It asks the other full nodes first, and the
// producer a round later, so that a slow link does not multiply the producer's upload. A full node
// that catches up fetches each block from one peer.
//
// # The route custody
//
// A group's message is the block's id and the batch of all its positions, on the topic
// /pcmtnet/G/group-N/1. A node passes it on only if it verifies and is news. One that overtakes its
// header waits for it, up to a timeout.
//
// A light node looks for each group that holds some of its positions:
//
//	From                 Its own groups                      Other groups
//	The header           It waits for gossip.                It asks a linked node that keeps the group,
//	                                                         or else a full node.
//	Half the timeout     It asks a linked keeper, or else a  It asks a full node.
//	                     full node.
//	Each further eighth  It asks another full node, and      The same.
//	                     from three quarters all of them.
//
// A source that fails is replaced at the next eighth, and a node that catches up asks at once. Light
// and full nodes answer for each group as soon as they hold all of it, whether or not the block
// decodes.
//
// Groups have a gossipsub of their own, as /meshsub/pcmtnet-groups/1, because its settings cannot
// differ by topic.
//
//   - Meshes have 8 peers, from 6 to 12, as in Ethereum. A full node sends headers to all its peers,
//     and could not do so with every group.
//   - The producer neither floods nor offers groups, and its fan-out is copies. By default it would
//     send each group to all its peers.
//   - Groups are published as one batch. Every group's first copy then leaves before any second one.
//   - Queues hold four blocks' groups, and validation is not inline. A block's groups come in one
//     burst, and what a full queue drops is lost without an error.
//   - Two light nodes that share a group gossip headers in one case of eight, chosen by their ids.
//     Each has dozens of such links, and needs few for headers.
//
// # Gossip and catching up
//
// Headers and proofs travel by gossipsub, and are verified before they are passed on.
//
//   - The producer gossips with full nodes only. It spares two streams for every light node. A light
//     node without a full node polls for headers instead.
//   - A full node keeps all its peers in its mesh. One honest full node is then enough for a light
//     node to get every proof.
//   - Light nodes also link to each other. They hear of blocks and proofs while their full nodes are
//     down.
//   - A message's id is the hash of its topic and content. One proof from three full nodes floods
//     once, and a forgery cannot shadow the real message.
//   - The size limit follows from the genesis, and queues hold 256 messages. By default, messages of 1
//     MiB and bursts of more than 32 vanish without an error.
//   - A node keeps one proof per slot, the strongest. Incorrect coding outranks an invalid transfer,
//     and that an equivocation, so all nodes end on the same reason.
//
// A node asks its full nodes, the producer and two light peers for missed headers and proofs when a
// link comes up, when it sees a gap in the slots, when gossip has been quiet for two block times and a
// timeout, and at long intervals. The request lists what the node holds, and a peer that lacks some of
// it asks back. That is how a restarted full node gets the proofs that only light nodes have. A light
// node does not judge a slot that left the history while it was away, since peers would rightly refuse
// the samples.
//
// # Repairing a link
//
// Gossipsub forgets a peer's subscriptions when a stream to it dies, and only a new connection brings
// them back. So a node hangs up, and the link is dialled again, when:
//
//   - a gossip stream ends while the peer is still connected;
//   - a proof does not fit into the peer's queue;
//   - the node is deaf although the peer answers.
//
// When a peer connects a second time, the node tries the older connection and closes it if it is dead.
// Writes to a gossip stream have no deadline, because gossipsub's own 30 s would end the stream in the
// middle of a large proof.
//
// # What one peer can cause
//
//	Limit                             Value
//	Requests and gossip messages      64 per slot, saved up for history + 8 slots. A whole block served
//	                                  counts as 16 more, and each item of a sync as one.
//	Gossiped groups                   Twice those that the node keeps, per slot and saved up likewise.
//	                                  Four blocks' worth may wait to be verified.
//	Batches in memory                 32 MiB, or one batch if that is larger
//	Requests waiting for a block      48
//	Requests for one block's samples  3 on one connection in an eighth of sample_timeout; a light node
//	                                  makes one
//	An exchange that stands still     twice sample_timeout; once a large reply is under way, 64 times
//	                                  for each 64 KiB
//
// An invalid message costs a peer 30 points, a request for samples that repeats too fast 25, and a
// request over its allowance 1. Points fade at 0.1 a second. At 100 the peer is dropped and kept out
// for ten minutes. The producer is never dropped, since each of its blocks is judged on its own. Nor
// is an oracle node for a junk share, since another block may need its share.
//
// Peers are scored by the node, not by gossipsub, so that one account covers gossip and streams.
package node
