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
// # Waits
//
// When a node asks follows from its links and never from the sample timeout, which only says when to
// give up. A node's patience is four round trips, and no less than [Config].Lag. It turns to a further
// source in a lull: a window of one patience, or an eighth of the wait so far if that is longer, in which
//
//   - so few bytes came that the rest would take four times as long as the whole at the best pace so far; or
//   - no wanted symbol came, and no link is receiving at its end; or
//   - no wanted symbol came, nor has one for four heartbeats. This limit doubles with each lull.
//
// The bytes are those of all its links, since a node whose own link is full gains nothing by asking.
// The hosts of this module count them below encryption and multiplexing. Other hosts show only whole
// frames and messages, so on a slow link a node on one of those asks sooner than it needs to. With
// AskAfter in the genesis, the first lull comes after just that time.
//
// A light node whose reply comes steadily but slowly asks another full node for a few samples, and
// changes to it if those come twice as fast. It remembers a trial that was lost.
//
// # Retries
//
// After two lulls, a full node has asked all its sources. It then repeats its requests ever more rarely:
// the pause grows by half up to half a second, and later is an eighth of the time so far. It goes on for
// three timeouts after the last new symbol, and again when a link comes back. A peer that sent junk is
// not asked for that block again.
//
// It calls a block stalled once the timeout has passed, and three lulls or another timeout have followed
// the last symbols. If more come and decoding stalls on a later layer, it says so again.
//
// Where rebuilding missing symbols is costly, by the scheme or by [Compute], it first waits for two lulls,
// or until none has come for as long as the rebuilding would take.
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
// Here and on custody, a full node asks the other full nodes for what is missing in the first lull, and
// the producer only in the second, which spares the producer's link. On relay there is no lull while a
// peer may still be getting its slice, as judged by the node's own. A full node that catches up asks
// one peer at a time: two full nodes, and then the producer.
//
// # The route custody
//
// A group's message is the block's id and the batch of all its positions, on the topic
// /pcmtnet/G/group-N/1. A node passes it on only if it verifies and is news. One that overtakes its
// header waits for it, up to a timeout.
//
// A light node looks for each group that holds some of its positions:
//
//	From             Its own groups                      Other groups
//	The header       It waits for gossip.                It asks a linked node that keeps the group,
//	                                                     or else a full node.
//	The first lull   It asks a linked keeper, or else a  It asks a full node.
//	                 full node.
//	The second       It asks another full node.          The same.
//	Each further     It asks all its full nodes.         The same.
//
// A node that catches up asks a full node at once, since keepers that were away have no groups. Light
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
// link comes up, when it sees a gap in the slots, when gossip has been quiet for two block times and about
// four heartbeats, and at long intervals. The request lists what the node holds, and a peer that lacks some of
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
// It also hangs up on a link that stands still: it has asked for something, and for a timeout not one
// byte has come, although it sent a probe after half of that time. Links that it asks nothing of are
// probed at long intervals. A slow link never stands still, and nor does one that is still sending
// what lies ahead of the probe. This takes the meters of this module's hosts.
//
// When a peer connects a second time, the node tries the older connection and closes it if it is dead.
// Writes to a gossip stream have no deadline, because gossipsub's own 30 s would end the stream in the
// middle of a large proof.
//
// # What one peer can cause
//
//	Limit                             Value
//	Requests and gossip messages      64 per slot, saved up for history + 8 slots; more where a long
//	                                  timeout has room for more retries. A whole block served counts
//	                                  as 16 more, and each item of a sync as one.
//	Gossiped groups                   Twice those that the node keeps, per slot and saved up likewise.
//	                                  Four blocks' worth may wait to be verified.
//	Batches in memory                 32 MiB, or one batch if that is larger
//	Requests waiting for a block      48
//	Requests for one block's samples  3 on one connection in an eighth of sample_timeout, or 8 for groups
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
