package node

import (
	"math/rand/v2"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/route"
)

// Config is what every role needs.
type Config struct {
	// Host serves this node alone. The caller closes it, after the node.
	Host  host.Host
	Chain *chain.Chain
	// Route is the one that the genesis names, with its keys. It may be nil for a built-in one.
	Route route.Route
	// Random is for the choices of the route. Nil means crypto/rand.
	Random rand.Source
	// OnStop, if set, gets the error that stops the node by itself, such as a [route.Error].
	// It must neither block nor call the node.
	OnStop func(error)
	// Store keeps state across restarts. Nil keeps none.
	Store Store
	// Logger may be nil.
	Logger *zap.Logger
	// OnEvent may be nil. It is called from several goroutines, and must
	// neither block nor call the node.
	OnEvent func(Event)
	// Carried, if set, gives the bytes that have left the host's link for a peer.
	// Traffic then leaves out what was written but is still queued, or was lost with a link.
	Carried func(peer.ID) int64
	// Compute is what the node is charged for its work.
	Compute Compute
	// Groups may be shared by the nodes of one process, or be nil.
	Groups *GroupCache
	// Heartbeat is gossipsub's, and 0 means a second. It should be no less than the longest round trip.
	Heartbeat time.Duration
	// Lag is how long a busy machine may hold up an answer. The node waits at least so
	// long for one, however short its round trips are. 0 means 250 ms.
	Lag time.Duration
}

// Store keeps one value per table and slot. It is safe for concurrent use.
type Store interface {
	// Put returns once the value would survive a crash.
	Put(table string, slot uint64, value []byte) error
	// Get returns nil for a value that is absent.
	Get(table string, slot uint64) ([]byte, error)
	// Each visits a table in ascending order.
	Each(table string, visit func(slot uint64, value []byte) error) error
	// Prune forgets the slots from 1 up to, but without, the given one.
	Prune(before uint64) error
}

// SparseStore is a Store that can keep single old slots: those whose coins can still
// be spent. Any other keeps all slots from the oldest of them on.
type SparseStore interface {
	Store
	// PruneExcept is Prune, but for the slots that are listed.
	PruneExcept(before uint64, kept []uint64) error
}

// Compute is the time that a node is charged for its work, on top of what the work takes.
// It is for virtual time, in which work takes none.
type Compute struct {
	// Decode is for one block, and Verify for one symbol.
	Decode, Verify time.Duration
	// Rebuild, unless it is 0, stands in for Decode if the block lacks base symbols.
	Rebuild time.Duration
	// VerifyCell is the part of Verify that each cell of a symbol takes. Where cells travel alone, those that a message lacks are not charged.
	VerifyCell time.Duration
}

// Peers are the nodes that a node dials, and dials again when a link breaks.
type Peers struct {
	// Producer and Ledger need no id: the genesis has their keys. In a side chain,
	// all dial the ledger, and oracle nodes dial the producer and every full node.
	// Light nodes ignore the producer unless their route links them to it.
	Producer []multiaddr.Multiaddr
	Ledger   []multiaddr.Multiaddr
	Full     []peer.AddrInfo
	Light    []peer.AddrInfo
}

// Status is a node's state at one moment.
type Status struct {
	// Ready says that the node is linked to all its Peers and that gossip reaches it.
	Ready bool
	// Deaf says that blocks go on while no full node's gossip comes, so that the node has to ask for them.
	Deaf bool
	// Links counts all connected peers, and FullNodes the full nodes among them.
	Links     int
	FullNodes int
	// LatestSlot is the highest slot heard of, and LatestVerdict the highest judged.
	LatestSlot    uint64
	LatestVerdict uint64
}
