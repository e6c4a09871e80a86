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
package node
