package p2p

import (
	"net"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
)

// HalfOpen ends the host's present connections without a word to their far ends,
// as a power cut does. Those stay open, and silent, until the result is called.
func (g *Gate) HalfOpen() (closeFarEnds func()) {
	var conns []abandoner
	g.mu.Lock()
	for c := range g.conns {
		conns = append(conns, c)
	}
	clear(g.conns)
	g.mu.Unlock()
	for _, net := range g.networks() {
		for _, c := range net.Conns() {
			if thin, ok := c.(abandoner); ok {
				conns = append(conns, thin)
			}
		}
	}
	closers := make([]func(), len(conns))
	for i, c := range conns {
		closers[i] = c.Abandon()
	}
	return func() {
		for _, closeFarEnd := range closers {
			closeFarEnd()
		}
	}
}

// abandoner is a connection that can end unnoticed: a thin host's, or the one under a multiplexer.
type abandoner interface{ Abandon() (closeFarEnd func()) }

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

func (c *gatedConn) Abandon() (closeFarEnd func()) {
	c.lost.Store(true)
	// The multiplexer gives up on the error, and its Close goes no further than this.
	_ = c.SetDeadline(time.Now())
	return func() { _ = c.Conn.Close() }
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
