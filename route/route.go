package route

import (
	"fmt"
)

// Route is a way of spreading a block's symbols. Its fields are its scenario keys.
// One value serves all nodes of a process at once, so it must not change.
type Route interface {
	// Links says who dials whom.
	Links() Links
	// Start is called once for each node. Only here may it call Join, Listen and Answer.
	Start(*Env) Node
}

// Links are those that a route needs beyond the usual ones. On every route, full nodes dial the
// producer and each other, and a light node dials some full nodes and some light nodes.
// With Peers in the genesis, a route that has Keepers gets a network without hubs: a node may then have no
// full node, and a full node no link to the producer.
type Links struct {
	// Producer has light nodes dial the producer, and says that they ask it for their samples.
	Producer bool
	// Keepers is how many other keepers of each of its groups a light node dials. With any,
	// the route takes the scenario's section custody, and [Env].Custody is set.
	Keepers int
	// GroupTopics says that the route has a topic for each group, whose one message for a block is the batch of the group's
	// positions. The node can then add the header to that, make it from its mempool, or gossip it as cells, as the
	// scenario says. A group that the node has made or put together comes to Receive as a message from itself.
	GroupTopics bool
	// GroupMessages says that the route sends groups to peers of its choice instead, by [Block.SendGroup]. The node can
	// then add the header, or make a group from its mempool, as with GroupTopics. It also counts the duplicates.
	GroupMessages bool
}

// GroupKind is the Kind of a Message that [Block.SendGroup] has sent.
const GroupKind = "group"

// Node is a route's part of one node. The calls to it, to its handlers and to the functions
// that they hand over come one at a time. None may block, sleep or start a goroutine.
type Node interface {
	// Open is called once for each block, before anything else happens to it.
	Open(Block) Handler
}

// Handler is a route's work on one block at one node. It is dropped with the block.
// One that takes messages is also a [Receiver], and one that answers requests a [Server].
type Handler interface {
	// Have says that the producer has announced the block, or that a full node has decoded it.
	Have()
	// Want says that a light node needs its samples, or a full node enough to decode. It comes
	// again, with a new search, if the process was paused and the deadline starts over.
	Want(Search)
}

// Receiver is a Handler that takes the messages of [Env.Join], [Env.Listen] and [Block.SendGroup].
type Receiver interface {
	Receive(*Message)
}

// Server is a Handler that takes the requests of [Env.Answer].
type Server interface {
	Serve(Request)
}

// Error stops a node whose route has panicked, flooded, or broken a rule of this package.
type Error struct {
	// Route is its name in the genesis.
	Route string
	Err   error
}

func (e *Error) Error() string { return fmt.Sprintf("the route %s failed: %v", e.Route, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// Sealed marks the interfaces that only pcmtnet implements. They may gain methods.
type Sealed struct{}

func (Sealed) sealed() {}

type sealed interface{ sealed() }
