package p2p

import (
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/control"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
)

// Gate cuts a host off from chosen peers. It outlives the host, so a node that
// restarts with the same gate is still behind it.
type Gate struct {
	mu      sync.Mutex
	blocked func(peer.ID) bool
	guarded map[network.Network]struct{}
	conns   map[*gatedConn]struct{}
}

// NewGate returns a gate that blocks nobody.
func NewGate() *Gate { return &Gate{conns: map[*gatedConn]struct{}{}} }

// Set replaces the rule; nil blocks nobody. Blocked peers can neither dial nor
// be dialled, and their links are closed before Set returns. The rule is called
// from many goroutines and must not wait.
func (g *Gate) Set(blocked func(peer.ID) bool) {
	g.mu.Lock()
	g.blocked = blocked
	g.mu.Unlock()
	for _, net := range g.networks() {
		for _, conn := range net.Conns() {
			g.cutIfBlocked(net, conn)
		}
	}
}

func (g *Gate) networks() []network.Network {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Collect(maps.Keys(g.guarded))
}

func (g *Gate) allows(id peer.ID) bool {
	g.mu.Lock()
	blocked := g.blocked
	g.mu.Unlock()
	return blocked == nil || !blocked(id)
}

func (g *Gate) cutIfBlocked(_ network.Network, conn network.Conn) {
	if !g.allows(conn.RemotePeer()) {
		_ = conn.Close()
	}
}

// guard has Set cut net's links until the result is closed.
func (g *Gate) guard(net network.Network) io.Closer {
	// A handshake that passed the old rule may end after Set has looked.
	net.Notify(&network.NotifyBundle{ConnectedF: g.cutIfBlocked})
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.guarded == nil {
		g.guarded = make(map[network.Network]struct{})
	}
	g.guarded[net] = struct{}{}
	return guarding{g, net}
}

type guarding struct {
	gate *Gate
	net  network.Network
}

func (g guarding) Close() error {
	g.gate.mu.Lock()
	defer g.gate.mu.Unlock()
	delete(g.gate.guarded, g.net)
	return nil
}

// gater is a Gate as libp2p consults it.
type gater struct{ gate *Gate }

func (g gater) InterceptPeerDial(id peer.ID) bool { return g.gate.allows(id) }

func (g gater) InterceptSecured(_ network.Direction, id peer.ID, _ network.ConnMultiaddrs) bool {
	return g.gate.allows(id)
}

func (gater) InterceptAddrDial(peer.ID, multiaddr.Multiaddr) bool             { return true }
func (gater) InterceptAccept(network.ConnMultiaddrs) bool                     { return true }
func (gater) InterceptUpgraded(network.Conn) (bool, control.DisconnectReason) { return true, 0 }
