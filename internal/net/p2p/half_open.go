package p2p

import (
	"maps"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
)

// HalfOpen ends the host's present connections without a word to their far ends,
// as a power cut does. Those stay open, and silent, until the result is called.
func (g *Gate) HalfOpen() (closeFarEnds func()) {
	g.mu.Lock()
	conns := slices.Collect(maps.Keys(g.conns))
	clear(g.conns)
	g.mu.Unlock()
	for _, c := range conns {
		c.lost.Store(true)
		// The multiplexer gives up on the error, and its Close goes no further than this.
		_ = c.SetDeadline(time.Now())
	}
	return func() {
		for _, c := range conns {
			_ = c.Conn.Close()
		}
	}
}

// gatedMuxer lets a gate reach the connections under a multiplexer.
type gatedMuxer struct {
	network.Multiplexer
	gate *Gate
}

func (m gatedMuxer) NewConn(c net.Conn, isServer bool, scope network.PeerScope) (network.MuxedConn, error) {
	gated := &gatedConn{Conn: c, gate: m.gate}
	m.gate.mu.Lock()
	m.gate.conns[gated] = struct{}{}
	m.gate.mu.Unlock()
	return m.Multiplexer.NewConn(gated, isServer, scope)
}

type gatedConn struct {
	net.Conn
	gate *Gate
	lost atomic.Bool
}

func (c *gatedConn) Read(b []byte) (int, error) {
	if c.lost.Load() {
		return 0, net.ErrClosed
	}
	return c.Conn.Read(b)
}

func (c *gatedConn) Write(b []byte) (int, error) {
	if c.lost.Load() {
		return 0, net.ErrClosed
	}
	return c.Conn.Write(b)
}

func (c *gatedConn) Close() error {
	if c.lost.Load() {
		return nil
	}
	c.gate.mu.Lock()
	delete(c.gate.conns, c)
	c.gate.mu.Unlock()
	return c.Conn.Close()
}
