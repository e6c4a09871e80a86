package discrete

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

var errConnClosed = errors.New("the connection is closed")

type connState uint8

const (
	handshaking connState = iota
	open
	closed
)

// conn is one end of a connection.
type conn struct {
	host      *Host
	far       *conn
	remote    peer.ID
	state     connState
	outbound  bool
	farIsFull bool
	roundTrip time.Duration
	peers     [routerCount]gossipPeer
	// wire carries what this end sends.
	wire memnet.Wire
	// streams are those that this end has neither closed nor reset. dial is set until a dialler's handshake ends.
	streams []*stream
	dial    *dial
}

// linkTo returns the open connection to a peer, or nil.
func (h *Host) linkTo(id peer.ID) *conn {
	if c := h.conns[id]; c != nil && c.state == open {
		return c
	}
	return nil
}

func (h *Host) sortedConns() []*conn {
	return slices.SortedFunc(maps.Values(h.conns), func(a, b *conn) int { return cmp.Compare(a.remote, b.remote) })
}

// end takes this end out of use without a word to the other, and reports whether it was in use.
func (c *conn) end() bool {
	h, was := c.host, c.state
	if was == closed {
		return false
	}
	c.state = closed
	delete(h.conns, c.remote)
	if c.dial != nil {
		c.dial.end(false)
	}
	for _, s := range c.streams {
		s.fail(errConnClosed)
	}
	c.streams = nil
	for i := range c.peers {
		c.peers[i].leave()
	}
	if was == open {
		h.give(role.LinkDown{Peer: c.remote, Last: true})
	}
	return true
}

// close drops what still waits for bandwidth. The peer notices once the rest has arrived.
func (c *conn) close() {
	if c.end() {
		c.tellClosed()
	}
}

func (c *conn) tellClosed() { c.wire.Close((*hangUp)(c.far)) }

// hangUp tells an end that the other has closed.
type hangUp conn

func (h *hangUp) Arrive() { (*conn)(h).end() }

func (d driver) HangUp(id peer.ID) {
	if c := d.linkTo(id); c != nil {
		// Not now: the machine may be asking on behalf of a router that is reading from it.
		d.give(role.Call(c.close))
	}
}

// probe is a stream without a protocol, which the far host resets.
type probe struct {
	from              *conn
	answered, stopped bool
}

func (d driver) Probe(id peer.ID) role.Stopper {
	p := &probe{from: d.linkTo(id)}
	if p.from != nil {
		p.from.wire.Send(p, framing.Overhead+framing.Proposal())
	}
	return p
}

func (p *probe) Arrive() {
	switch c := p.from; {
	case !p.answered && c.far.state != closed:
		p.answered = true
		c.far.wire.Send(p, framing.Overhead)
	case p.answered && !p.stopped && c.state == open:
		c.host.give(role.Probed{Peer: c.remote})
	}
}

func (p *probe) Stop() bool {
	p.stopped = true
	return true
}

// Gate cuts a host off from chosen peers, as a p2p.Gate does. It outlives the host. The zero value blocks nobody.
type Gate struct {
	blocked func(peer.ID) bool
	host    *Host
}

func (g *Gate) blocks(id peer.ID) bool { return g != nil && g.blocked != nil && g.blocked(id) }

// Set replaces the rule, and closes the links to the peers that it blocks.
func (g *Gate) Set(blocked func(peer.ID) bool) {
	g.blocked = blocked
	for _, c := range g.conns() {
		if g.blocks(c.remote) {
			c.close()
		}
	}
}

// HalfOpen ends the host's connections without a word to their far ends. Those stay open, and silent, until the result is called.
func (g *Gate) HalfOpen() (closeFarEnds func()) {
	conns := g.conns()
	for _, c := range conns {
		c.end()
	}
	return func() {
		for _, c := range conns {
			c.tellClosed()
		}
	}
}

func (g *Gate) conns() []*conn {
	if g.host == nil {
		return nil
	}
	return g.host.sortedConns()
}
