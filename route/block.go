package route

import (
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Block is one block at one node. Lists of symbols always ascend, and the base layer's come first.
// Neither side changes a slice that it has handed over. A function that is handed in is called
// later, never from within the call, and not at all once the node has forgotten the block.
type Block interface {
	sealed

	Header() *chain.Header
	// Late reports whether the node was not listening when the block was spread.
	Late() bool
	// Overtaken reports whether the node knows of a later block.
	Overtaken() bool
	// Recalled reports whether it comes from the node's store, or is fetched only as an ancestor.
	Recalled() bool
	After(time.Duration, func()) Timer

	// Batch encodes those of the symbols that the node holds, with their proofs.
	// At the producer these are what its attacks would give a light node.
	Batch(symbols []int, then func(held []int, batch []byte))
	// Deliver verifies a batch against the header, and only then has the node hold its symbols.
	Deliver(symbols []int, batch []byte, then func(error))

	// Publish gossips data on a topic. Of the messages of one call from the node, every first copy leaves before any second.
	Publish(topic int, data []byte)
	// Send sends data of a declared kind to a linked peer. Messages can be lost with a link, and overtake each other.
	Send(to Peer, kind string, data []byte)
	// SendGroup sends the batch of a group's positions to a linked peer, at most twice. It is for a route with
	// GroupMessages. then, which may be nil, is called once the peer has read all of it, or cannot.
	SendGroup(to Peer, group int, batch []byte, then func(read bool))
	// List asks a peer for the list that it has under an exchange. It is nil if none comes.
	List(from Peer, exchange string, then func(symbols []int))

	// Kept reports which of the node's groups the route has brought it, and which it has published itself.
	Kept(brought, rebuilt []int)
}

// Timer is a call that waits for its time.
type Timer interface{ Stop() }

// Search is a node's need for symbols of one block. The node itself draws, verifies, keeps the
// deadline and gives the verdict. When it needs no more, the search's timers and requests end.
type Search interface {
	sealed

	// Missing is what is left of a light node's draw, or all that a full node lacks.
	Missing() []int
	After(time.Duration, func()) Timer
	// OnLull calls f whenever symbols have stopped coming, and the node should turn to a further source.
	OnLull(f func(Lull))
	// Promise holds lulls off for as long as a source is known to need more time.
	Promise(pending func() bool)
	// Request asks a peer for symbols under an exchange, and delivers what comes. Each part comes whole or not at all.
	Request(from Peer, exchange string, parts [][]int, then func())

	// SampleFullNodes has a light node ask full nodes that have decoded the block, one at a time.
	SampleFullNodes()
	// SampleProducer has it ask the producer before them, and offer them what it gets.
	SampleProducer()

	// Fetch has a full node ask the producer or a full node for those of the symbols that it lacks, or
	// for all with nil. It does nothing while that peer is being asked. then may be nil.
	Fetch(from Peer, symbols []int, then func())
	// Decodable reports whether a full node holds enough.
	Decodable() bool
	// Hold, called from Want, has a full node put off decoding and its next block until release or a lull.
	// If the sources have answered by then, it does not wait for more before a costly rebuild.
	Hold() (release func(answered bool))
	// OnStall calls f when a full node first calls the block stalled.
	OnStall(f func())
}

// Lull is a time in which no symbols came.
type Lull struct {
	// Count is 1 for the first since symbols last came at a good pace.
	Count int
	// NewLink says that it is no lull, but that a link has come up since the last.
	NewLink bool
}

// Message is what a peer has published or sent about a block. One that overtakes the header waits for it.
type Message struct {
	Judge
	// From is the linked peer that it came from.
	From Peer
	Kind string
	// Topic is the group of one that SendGroup sent, and 0 for one that Send did.
	Topic int
	// Data must not be changed: in a run, nodes share it.
	Data []byte
}

// Judge settles a Message, within Receive or a function that was handed to its Deliver.
type Judge interface {
	sealed

	// Deliver is that of the block. It rejects the message if the batch does not verify, and otherwise calls then.
	Deliver(symbols []int, batch []byte, then func())
	// Verify is Deliver for a route that must hear of a failure too.
	Verify(symbols []int, batch []byte, then func(error))
	// Pass has gossip pass the message on. Otherwise it ends here. For a group that was sent, it only says that this is news.
	Pass()
	// Reject blames the peer for what no honest node sends.
	Reject(error)
}

// Request is a peer's call of [Block.List] or [Search.Request]. It waits for a sample timeout at most.
type Request interface {
	sealed

	From() Peer
	Exchange() string
	Symbols() []int
	// Open reports whether it still waits. Once it does not, the methods below do nothing.
	Open() bool
	// List answers Block.List, and ends the request.
	List(symbols []int)
	// Send answers one part of a Search.Request, if the node holds all of it.
	Send(part []int)
	// End says that no more parts follow.
	End()
}
