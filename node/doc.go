// Package node runs the roles of a network, each over a libp2p host that is handed in.
//
//	           header                 header, fraud proof
//	Producer ----------> Full nodes ---------------------> Light nodes
//	    ^      fetch      |   ^      offered samples           |
//	    +-----------------+   +--------------------------------+
//	    ^                            samples                   |
//	    +------------------------------------------------------+
//
// That is the route direct. The genesis may choose another, on which light nodes get their
// samples from full nodes and from each other: see package [route].
//
// A side chain has no light nodes. Its producer disperses each block to [Oracle]
// nodes, their votes get it recorded by a [Ledger], and full nodes rebuild it from their shares.
//
// A role runs from its constructor until Close, and tells what it concludes as
// events. All of it is honest: an attack is a [Server] that wraps an honest one.
//
// What a node decides, when it asks, and what it allows a peer is in the state machines of
// internal/protocol/role. This package does their waiting. One lock covers a step of a machine, which
// never waits. Hashing, decoding, the store and each stream have goroutines, and run in parallel.
//
// # Gossip
//
// Headers and proofs travel by gossipsub. A full node keeps all its peers in its mesh, unless the network has no hubs.
//
//   - A message's id is the hash of its topic and content. One proof from three full nodes floods
//     once, and a forgery cannot shadow the real message.
//   - The size limit follows from the genesis, and queues hold 256 messages. By default, messages of 1
//     MiB and bursts of more than 32 vanish without an error.
//
// A route's topics have a gossipsub of their own, as /meshsub/pcmtnet-groups/1, because its settings
// cannot differ by topic. A message is the block's id and the route's data, on the topic /pcmtnet/G/NAME-N/1.
//
//   - Its settings are the genesis's Gossip. The defaults are these, with Ethereum's meshes of 8 peers.
//   - The producer neither floods nor offers messages, and its fan-out is the route's Copies. By default
//     it would send each to all its peers.
//   - The messages of one step are published as one batch. Every first copy then leaves before any second one.
//   - Queues hold four blocks' messages, and validation is not inline. A block's messages come in one
//     burst, and what a full queue drops is lost without an error.
//
// # Repairing a link
//
// Gossipsub forgets a peer's subscriptions when a stream to it dies, and only a new connection brings
// them back. So a node hangs up, and the link is dialled again, when a gossip stream ends while the peer
// is still connected, or a proof does not fit into the peer's queue.
//
// When a peer connects a second time, the node tries the older connection and closes it if it is dead.
// Writes to a gossip stream have no deadline, because gossipsub's own 30 s would end the stream in the
// middle of a large proof.
package node
