package route

import (
	"math/rand/v2"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Peer names a node.
type Peer = peer.ID

// Role is the kind of node that a route runs in.
type Role string

// The roles.
const (
	Producer Role = "producer"
	Full     Role = "full"
	Light    Role = "light"
)

// Env is a route's view of its node.
type Env struct {
	Core
	Role           Role
	Self, Producer Peer
	Scheme         scheme.Scheme
	Timing         chain.Timing
	// Custody is zero unless the route's Links have Keepers, or light nodes sample by groups.
	Custody chain.Custody
	// Flat says that the network has no hubs: full nodes are linked to some of the others, and not to all.
	Flat bool
	// Lag is how long a busy machine may hold up an answer.
	Lag time.Duration
	// Rand follows from the scenario's seed, where there is one.
	Rand *rand.Rand
}

// Core is the part of a node that is the same on every route.
type Core interface {
	sealed

	// Now is the node's time, which may be virtual.
	Now() time.Time
	// FullNodes lists the linked full nodes, and LightNodes all other linked peers but the producer.
	FullNodes() []Peer
	LightNodes() []Peer
	// IsFull reports whether a peer says that it is a full node.
	IsFull(Peer) bool
	// Groups returns those that a light node keeps, ascending: Custody.PerNode, or as many as it says
	// when it links up. The caller must not change them.
	Groups(Peer) []int
	// RoundTrip is 0 for a peer that is not linked, and until it is measured.
	RoundTrip(Peer) time.Duration
	// Patience is how long an answer may take from the farthest of some peers, or from a usual one.
	Patience(...Peer) time.Duration
	// Meter reads the link to a peer, and Received is the bytes that all links have ever brought.
	Meter(Peer) Meter
	Received() int64

	// A node declares at most 16 names by the next three.

	// Join sets up gossip. A node calls it at most once.
	Join(Topics)
	// Listen declares a kind of message that goes from one node to another. Sender and receiver both call it.
	Listen(Kind)
	// Answer has the node take the requests of an exchange.
	Answer(Exchange)
}

// Meter counts a link's bytes since it came up, whatever they were for. It is zero if the node's host has none.
type Meter struct {
	Received int64
	// Delivered is the part of Written that has reached the far machine.
	Written, Delivered int64
}

// Kind is a kind of message.
type Kind struct {
	// Name is what its traffic is counted under: up to 24 lower-case letters, digits and -.
	Name string
	// MaxSize bounds the data of one.
	MaxSize int
	// PerBlock bounds how many a node sends for one block, to one peer or on one topic. 0 means 1.
	// A route that sends more is stopped, and a peer that sends far more is dropped.
	PerBlock int
}

// Topics are numbered from 0. Each has a mesh, by default of about 8 of the nodes that keep it.
type Topics struct {
	Kind
	Count int
	// Keep lists those that this node hears, passes on and may publish to, ascending.
	// The producer hears none, and may publish to all.
	Keep []int
	// Copies is how many peers the producer sends each message to. 0 means 1.
	Copies int
	// With, if set, limits the peers that the node gossips these topics with. NewsWith does the same
	// for headers and proofs, where a route has many more links than those need. Both ends must agree.
	With, NewsWith func(Peer) bool
}

// Exchange is a kind of request, which [Block.List] or [Search.Request] makes.
type Exchange struct {
	// Name is as for a Kind.
	Name string
	// Symbols bounds the numbers that a request may hold. With 0 it holds none.
	Symbols int
}
