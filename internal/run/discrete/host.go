package discrete

import (
	"cmp"
	"errors"
	"math/rand/v2"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/node"
)

// Place is where a host stands in the network.
type Place struct {
	// Name is what a trace calls it. No two open hosts share an Index.
	Name  string
	ID    peer.ID
	Index int
	Link  memnet.Link
	// Gate may be nil.
	Gate *Gate
}

// Host is one life of a node: a machine with its links.
type Host struct {
	net     *Network
	machine *role.Node
	// stopped says that the machine takes no more inputs, and closed that the links are gone too.
	stopped, closed bool
	full            bool
	failure         error
	onEvent         func(node.Event)
	onStop          func(error)

	name   string
	id     peer.ID
	index  int
	access *memnet.Access
	gate   *Gate
	conns  map[peer.ID]*conn
	// protocolBytes is what naming its protocols takes.
	protocolBytes int

	// routers has nil for a gossipsub that the node lacks. published is what the present step has asked them to send.
	routers   [routerCount]*router
	published []*message
	spread    []spreading
	counters  []*counter
}

// Start builds a role's machine, and brings it up. The configuration must have a Route, and its Host is ignored.
func Start[R role.Role](n *Network, at Place, cfg node.Config, build func(role.Config) (R, error)) (h *Host, machine R, err error) {
	h = &Host{net: n, name: at.Name, id: at.ID, index: at.Index, gate: at.Gate, onEvent: cfg.OnEvent, onStop: cfg.OnStop, conns: map[peer.ID]*conn{}}
	if h.access, err = n.links.NewAccess(at.Index, at.Link); err != nil {
		return nil, machine, err
	}
	if cfg.Random == nil {
		cfg.Random = rand.NewPCG(n.random.Uint64(), 0)
	}
	machine, err = build(role.Config{
		Driver: driver{h}, Self: at.ID, Chain: cfg.Chain, Route: cfg.Route, Random: cfg.Random, Logger: cmp.Or(cfg.Logger, silent), Store: cfg.Store,
		Memo: &n.memo, Cells: &n.cells, Compute: role.Compute(cfg.Compute), Heartbeat: cmp.Or(cfg.Heartbeat, wire.Heartbeat(0)), Lag: cmp.Or(cfg.Lag, wire.VirtualLag),
		NeverPaused: true,
	})
	if err != nil {
		return nil, machine, err
	}
	h.machine = machine.Machine()
	h.startRouters()
	h.Call(func() { err = h.machine.Start() })
	if err != nil {
		return nil, machine, errors.Join(err, h.Close())
	}
	for _, protocol := range h.machine.Protocols() {
		h.full = h.full || protocol == wire.Await
		h.protocolBytes += framing.Names(protocol.ID())
	}
	if claim := h.machine.Claim().Protocol(); claim != "" {
		h.protocolBytes += framing.Names(claim)
	}
	n.hosts[h.id] = h
	if h.gate != nil {
		h.gate.host = h
	}
	return h, machine, nil
}

var silent = zap.NewNop()

// step gives the machine one input. It must not be called from within a step.
func (h *Host) step(in role.Input) {
	if h.stopped {
		return
	}
	h.machine.Step(h.net.clock.Time(), in)
	if len(h.published) > 0 {
		h.flushGossip()
	}
	if len(h.spread) > 0 {
		h.flushSpread()
	}
}

// Call runs f within a step of the machine.
func (h *Host) Call(f func()) { h.step(role.Call(f)) }

// Info names the host. Its address is never dialled, and says only that it has one.
func (h *Host) Info() peer.AddrInfo {
	addr, _ := memnet.Addr(0)
	return peer.AddrInfo{ID: h.id, Addrs: []multiaddr.Multiaddr{addr}}
}

// SetPeers replaces the peers that the node dials. It cuts no link.
func (h *Host) SetPeers(peers node.Peers) {
	named := role.Peers{
		Producer: len(peers.Producer) > 0, Ledger: len(peers.Ledger) > 0,
		Full: peer.AddrInfosToIDs(peers.Full), Light: peer.AddrInfosToIDs(peers.Light),
	}
	h.Call(func() { h.machine.SetPeers(named) })
}

// Disconnect closes the link to a peer.
func (h *Host) Disconnect(id peer.ID) { driver{h}.HangUp(id) }

// Status returns the node's state.
func (h *Host) Status() node.Status {
	if h.stopped {
		return node.Status{}
	}
	var s role.Status
	h.Call(func() { s = h.machine.Status() })
	news := h.routers[newsRouter]
	return node.Status{
		Ready: s.Ready(news), Deaf: s.Deaf, Links: len(h.conns), FullNodes: s.FullLinks(news), LatestSlot: s.LatestSlot, LatestVerdict: s.LatestVerdict,
	}
}

// Close stops the node, and leaves its links open. It returns the error that had already stopped it, if any.
func (h *Host) Close() error {
	if !h.net.ended {
		h.Call(h.machine.Stop)
	}
	h.stopped = true
	return h.failure
}

// Unplug closes the links of a node that has stopped.
func (h *Host) Unplug() {
	h.closed = true
	if h.net.ended {
		return
	}
	for _, c := range h.sortedConns() {
		c.close()
	}
}
