// Package role is each role of a network as a state machine. Every engine with nodes, and every program, runs this one copy.
//
// A machine takes one [Input] at a time, with the time at which it happens, and returns at once. It
// asks its [Driver] for all that takes a while: a timer, a job, a message. What comes of that is a
// later input. So it has no goroutine, lock, clock or host, and the same inputs give the same outputs.
// Package node is the driver for a libp2p host, and package discrete that for a queue of events.
//
// All roles are a [Node], which has the slots, the peers and catching up. A role says what to do with
// a slot, its [Tier] how it takes part in gossip, and its route whom it asks for symbols. The honest
// ones have no switch for misbehaving: a [Rogue] and a [Corruptible] are built on them.
//
// Work that goes on after a step is a function that waits in a scope. A slot has a scope, and so have
// a search, an exchange and a timer. When one ends, so does all within it.
//
// The store does one thing at a time, in order. An event, a draw, a vote and a signed header leave the
// node only once they are stored, with all that came before them.
//
// # Transcripts
//
// The files in testdata show the machines at work. Each step is a node's input after "<", and below it
// what the node asks for. Links take 10 ms. Routine timers, and steps that ask for nothing, are left
// out. After a change, read the difference that this makes:
//
//	go test ./internal/protocol/role -run Transcripts -rewrite
//
// # Waits
//
// When a node asks follows from its links and never from the sample timeout, which only says when to
// give up. A node's patience is four round trips, and no less than Config.Lag. It turns to a further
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
// # Chains
//
// A block that passes a node's own checks is approved. With Follow in the genesis, its verdict then hangs on its
// parent's, and changes whenever that does. So verdicts no longer only get stronger, and each has a revision.
//
// Of a block that leaves the table, a node keeps only the id, and only if it accepted it. A parent that it does not
// find is one that it has not accepted. A rejected branch therefore takes no memory, and an accepted one no more than
// the genesis's depth. A node that came late trusts a parent that is lower than every block that it has judged.
//
// With Retry, a light node searches again for the samples that it lacks, one timeout at a time, for 24 blocks at
// once at most. The pause between two searches is a quarter of the time so far. Full nodes ask for as long, and
// all nodes keep each slot so much longer.
//
// # Routes
//
// Package route is the seam. A node verifies every batch that its route delivers, and stops with a
// route.Error if the route panics, breaks a rule of that package, or floods. It floods if it
//
//   - sends a kind of message more often for one block than it has declared;
//   - asks one peer about one block, within a heartbeat and with no lull, four times as often as the peer allows for a slot;
//   - sets 1,024 timers of no duration, each from the last; or
//   - makes 65,536 calls and 8 for each symbol within a block time, with no block, message or lull to cause them.
//
// # Cells
//
// With partial messages a node keeps, for each group of a block, the cells that it holds and what each
// peer is owed. Once its mempool has answered, it tells its mesh what it holds and wants, and it wants
// all that it lacks. From then on it
//
//   - sends each verified cell to the peers that want it, once over one link;
//   - tells of a change only a peer that it has not heard from, since the others get the cells themselves;
//   - answers a peer outside its mesh only if one of the two wants something;
//   - offers its state to such peers at the three heartbeats after it got new cells; and
//   - adds the header to its first message to a peer that has not shown that it has it.
//
// A group that is whole goes to the route as if gossip had brought it. Parts that were lost are not sent
// again: the route asks for the group in a lull. All this is forgotten after four timeouts.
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
//   - A node keeps one proof per slot, the strongest. Incorrect coding outranks an invalid transfer,
//     and that an equivocation, so all nodes end on the same reason.
//
// With Peers in the genesis, a route that has keepers has no hubs. Every node then has a mesh of the
// usual size, the producer too.
//
// A node asks its full nodes, the producer and two light peers for missed headers and proofs when a
// link comes up, when it sees a gap in the slots, when gossip has been quiet for two block times and about
// four heartbeats, and at long intervals. The request lists what the node holds, and a peer that lacks some of
// it asks back. That is how a restarted full node gets the proofs that only light nodes have. A light
// node does not judge a slot that left the history while it was away, since peers would rightly refuse
// the samples.
//
// # Dead links
//
// A node hangs up on a peer that answers it and yet leaves it deaf, since only a new link restarts gossip.
//
// It also hangs up on a link that stands still: it has asked for something, and for a timeout not one
// byte has come, although it sent a probe after half of that time. Links that it asks nothing of are
// probed at long intervals. A slow link never stands still, and nor does one that is still sending
// what lies ahead of the probe. This takes the meters of this module's hosts.
//
// # What one peer can cause
//
//	Limit                             Value
//	Requests and gossip messages      64 per slot, saved up for history + 8 slots; more where a long
//	                                  timeout has room for more retries. A whole block served counts
//	                                  as 16 more, and each item of a sync as one.
//	A route's messages                Twice those that it declares, per slot and saved up likewise.
//	                                  Four blocks' worth may wait to be verified.
//	Groups that are sent              Each of the node's groups counts as two such messages.
//	Partial messages                  The same, where a message and each of its cells count as one,
//	                                  and a group of n cells declares 2n + 2.
//	Batches in memory                 32 MiB, or one batch if that is larger
//	Requests waiting for a block      48
//	Requests for one block's samples  3 on one connection in an eighth of sample_timeout, or 8 under a
//	                                  route's exchange
//	An exchange that stands still     twice sample_timeout; once a large reply is under way, 64 times
//	                                  for each 64 KiB
//
// An invalid message costs a peer 30 points, a request for samples that repeats too fast 25, and a
// request over its allowance 1. Points fade at 0.1 a second. At 100 the peer is dropped and kept out
// for ten minutes. The producer is never dropped, since each of its blocks is judged on its own. Nor
// is an oracle node for a junk share, since another block may need its share.
//
// Peers are scored by the node, not by gossipsub, so that one account covers gossip and streams.
package role
