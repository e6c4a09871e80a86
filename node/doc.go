// Package node is the roles of a network, each over a libp2p host that is handed in.
//
//	           header                 header, fraud proof
//	Producer ----------> Full nodes ---------------------> Light nodes
//	    ^      fetch      |   ^      offered samples           |
//	    +-----------------+   +--------------------------------+
//	    ^                            samples                   |
//	    +------------------------------------------------------+
//
// A side chain has no light nodes. Its producer disperses each block to [Oracle]
// nodes, their votes get it recorded by a [Ledger], and full nodes rebuild it from their shares.
//
// A role runs from its constructor until Close, and tells what it concludes as
// events. All of it is honest: an attack is a [Server] that wraps an honest one.
package node
