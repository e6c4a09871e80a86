package role

import (
	"crypto/ed25519"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Config is what every role needs. node.Config describes the fields that it shares.
type Config struct {
	Driver Driver
	Self   peer.ID
	Chain  *chain.Chain
	Route  route.Route
	Random rand.Source
	Logger *zap.Logger
	// Store, Cache, Cells and Memo may be nil.
	Store          Store
	Cache          Cache
	Cells          *cells.Cache
	Memo           *Memo
	Compute        Compute
	Heartbeat, Lag time.Duration
	// NeverPaused says that every timer rings on time, so that the node need not look for pauses.
	NeverPaused bool
}

// Tier is a node's place in the spreading of news.
//
//	Source (producer, ledger) -> Hub (full nodes) -> Leaf (light and oracle nodes)
type Tier int

// The tiers.
const (
	// Leaf depends on the full nodes that it dials.
	Leaf Tier = iota
	// Hub passes all gossip to all its peers, and pools symbols with its like.
	Hub
	// Source makes news, and takes none from its peers.
	Source
	// Poser takes places in its peers' meshes, and passes on nothing but its own messages.
	Poser
	// Sybil takes places in the meshes of some of the route's topics, and in no others. It passes nothing on.
	Sybil
	// Mute takes no part in gossip.
	Mute
)

// Honest reports whether the tier is one of the protocol's.
func (t Tier) Honest() bool { return t == Source || t.listens() }

// TakesNews reports whether the tier joins the gossip of headers and proofs.
func (t Tier) TakesNews() bool { return t != Sybil && t != Mute }

func (t Tier) listens() bool { return t == Leaf || t == Hub }

// conduct is what sets one role apart. Node has what most roles do.
type conduct interface {
	// onSlot is called once for each slot, new or restored.
	onSlot(*slot)
	// onProof is called for each proof stronger than the last. The slot has ended if it is older than the history.
	onProof(*slot, *fraudproof.Proof)
	// shares reports whether peers can catch up on a slot.
	shares(*slot) bool
	// hold keeps a batch that a route has delivered, once it is verified.
	hold(in *scope, s *slot, batch Verified, then func())
	// answer gives what the node holds of some symbols.
	answer(in *scope, s *slot, r Request, then func(Reply, error))
}

// Node is the state that all roles share: the slots, the peers, and catching up.
type Node struct {
	Config
	Tier Tier

	conduct conduct
	scheme  scheme.Scheme
	timing  chain.Timing
	history uint64
	// publisher is where headers come from: the producer, or a side chain's ledger.
	producer, publisher peer.ID
	// side is nil but in a side chain.
	side *sideChain
	// lineage is nil unless the node follows a chain.
	lineage *lineage
	// keepsAncestors is set where transfers cite earlier blocks, and the node holds blocks or shares.
	keepsAncestors bool
	// meshed says that news travels by mesh, from any peer, and that hubs promise nobody all of it.
	meshed bool
	// fromSlot is the first slot that the node cares about.
	fromSlot uint64
	// claimed is zero unless it keeps other groups than the genesis says.
	claimed wire.Claim

	now      time.Time
	life     *scope
	failure  error
	due      []call
	handlers map[wire.Protocol]func(*Exchange)

	table     slotTable
	links     links
	guard     guard
	syncer    syncer
	turns     turns
	pauses    pauses
	deafness  deafness
	processor processor
	storing   storing
	routing   routing
	grouped   grouped
}

func newNode(cfg Config, c conduct, tier Tier) (*Node, error) {
	genesis := cfg.Chain.SharedGenesis()
	producer, err := peerid.Of(genesis.Producer)
	if err != nil {
		return nil, err
	}
	n := &Node{
		Config: cfg, Tier: tier, conduct: c, scheme: cfg.Chain.Scheme(), timing: genesis.Timing, history: uint64(genesis.History),
		producer: producer, publisher: producer, keepsAncestors: len(genesis.Coins) > 0, meshed: genesis.Peers > 0, fromSlot: 1,
		life: &scope{}, handlers: map[wire.Protocol]func(*Exchange){}, table: newSlotTable(), guard: newGuard(genesis, cfg.Lag),
	}
	if tier.listens() {
		n.lineage = newLineage(genesis.Follow)
	}
	return n, n.joinSideChain()
}

// Role is a [Light], [Full], [Producer], [Oracle] or [Ledger] node, or a dishonest one: a [Rogue] or a [Corruptible].
type Role interface{ Machine() *Node }

// Machine returns what a driver steps.
func (n *Node) Machine() *Node { return n }

// Step takes one input, which happens at a time no earlier than the last. All that follows from it has gone to the driver when it returns.
func (n *Node) Step(now time.Time, in Input) {
	n.now = now
	in.apply(n)
	for i := 0; i < len(n.due); i++ {
		if next := n.due[i]; !next.in.ended {
			next.f()
		}
	}
	clear(n.due)
	n.due = n.due[:0]
}

// Start takes up what the store holds, and begins the node's work.
func (n *Node) Start() error {
	if !n.Tier.Honest() {
		return nil
	}
	if err := n.restore(); err != nil {
		return err
	}
	n.startSync()
	if !n.NeverPaused {
		n.Woke()
		n.every(n.life, "look for a pause", n.pausePeriod(), func() { n.Woke() })
	}
	return nil
}

// Stop ends all the node's work.
func (n *Node) Stop() { n.life.end() }

func (n *Node) fail(err error) {
	if !n.life.ended {
		n.failure = err
		n.Driver.Fail(err)
		n.Stop()
	}
}

// Protocols lists the exchanges that the node answers, once it has started.
func (n *Node) Protocols() []wire.Protocol { return slices.Sorted(maps.Keys(n.handlers)) }

// IsSource reports whether a peer makes news. It needs no Call.
func (n *Node) IsSource(id peer.ID) bool { return id == n.producer || id == n.publisher }

// Status is a node's state at one moment.
type Status struct {
	// Linked says that it is to all its peers, and Publishes that headers come from it.
	Linked, Publishes, Deaf   bool
	FullNodes                 []peer.ID
	LatestSlot, LatestVerdict uint64

	tier   Tier
	meshed bool
}

// Status returns the node's state.
func (n *Node) Status() Status {
	return Status{
		tier: n.Tier, meshed: n.meshed,
		Linked: n.allLinked(), Publishes: n.Self == n.publisher, Deaf: n.deafSince(time.Time{}),
		FullNodes: n.linkedFullNodes(), LatestSlot: n.table.latest, LatestVerdict: n.table.latestVerdict,
	}
}

// holdsKey reports whether a key is the node's own.
func (n *Node) holdsKey(key ed25519.PrivateKey) bool {
	if len(key) != ed25519.PrivateKeySize {
		return false
	}
	id, err := peerid.Of(key.Public().(ed25519.PublicKey))
	return err == nil && id == n.Self
}

func (n *Node) since(t time.Time) time.Duration { return n.now.Sub(t) }

func (*Node) onSlot(*slot)                     {}
func (*Node) onProof(*slot, *fraudproof.Proof) {}
func (*Node) shares(*slot) bool                { return true }

func (*Node) hold(_ *scope, _ *slot, _ Verified, then func()) { then() }

func (n *Node) answer(in *scope, _ *slot, _ Request, then func(Reply, error)) {
	n.soon(in, func() { then(Reply{}, nil) })
}
