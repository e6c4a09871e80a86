package discrete

import (
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// dial is an attempt at a connection, and then the packet of each turn of its handshake.
type dial struct {
	host *Host
	to   peer.ID
	// then is nil once it has been told the end.
	then            func(timedOut bool)
	reach, deadline timeline.Event

	near *conn
	turn turn
	// began is when the first turn was sent, and sent when the present one was.
	began, sent time.Duration
}

// turn is the packet that is on its way. The dialler sends the first, and the ends alternate.
type turn int

const (
	call turn = iota
	answer
	confirmation
	listenersHello
	diallersHello
)

func (d driver) Dial(id peer.ID, limit time.Duration) {
	d.dial(id, limit, func(timedOut bool) { d.give(role.Dialed{Peer: id, TimedOut: timedOut}) })
}

func (h *Host) dial(id peer.ID, limit time.Duration, then func(timedOut bool)) {
	other, clock := h.net.hosts[id], h.net.clock
	if other == nil || h.gate.blocks(id) || h.conns[id] != nil {
		then(false)
		return
	}
	d := &dial{host: h, to: id, then: then}
	d.reach.Handler = timeline.Func(d.connect)
	d.deadline.Handler = timeline.Func(d.giveUp)
	// Agreeing on noise takes a round trip before its own two turns.
	clock.Set(&d.reach, clock.Now()+h.access.DialTime(other.index, other.access)+h.access.RoundTrip(other.access))
	clock.Set(&d.deadline, clock.Now()+limit)
}

func (d *dial) end(timedOut bool) {
	clock := d.host.net.clock
	clock.Remove(&d.reach)
	clock.Remove(&d.deadline)
	if d.near != nil {
		d.near.dial = nil
	}
	d.then(timedOut)
	d.then = nil
}

func (d *dial) giveUp() {
	d.end(true)
	if d.near != nil {
		d.near.close()
	}
}

// connect makes both ends, unless the peer is away or has dialled meanwhile.
func (d *dial) connect() {
	h, other := d.host, d.host.net.hosts[d.to]
	if h.closed || other.closed || h.conns[d.to] != nil {
		d.end(false)
		return
	}
	if dead := other.conns[h.id]; dead != nil {
		dead.close()
	}
	ends, senders := newEnds(h.access.HasSenders(other.access))
	*ends = [2]conn{
		{host: h, remote: other.id, farIsFull: other.full, outbound: true, dial: d},
		{host: other, remote: h.id, farIsFull: h.full},
	}
	near, far := &ends[0], &ends[1]
	near.far, far.far = far, near
	memnet.Join(&near.wire, &far.wire, h.access, other.access, senders)
	h.conns[other.id], other.conns[h.id] = near, far
	d.near, d.began = near, h.net.clock.Now()
	near.wire.Send(d, framing.Multistream+framing.NoiseFirst)
}

// newEnds takes one piece of memory for all that sending touches.
func newEnds(withSenders bool) (*[2]conn, *memnet.Senders) {
	if !withSenders {
		return &[2]conn{}, nil
	}
	both := &struct {
		ends    [2]conn
		senders memnet.Senders
	}{}
	return &both.ends, &both.senders
}

// receiver is the end that the present turn goes to.
func (d *dial) receiver() *conn {
	if d.turn%2 == 0 {
		return d.near.far
	}
	return d.near
}

// Arrive takes the next turn.
func (d *dial) Arrive() {
	arrived, c := d.turn, d.receiver()
	h, sent := c.host, d.sent
	d.turn++
	d.sent = h.net.clock.Now()
	if c.state == closed {
		return
	}
	if h.gate.blocks(c.remote) && arrived != call {
		c.close()
		return
	}
	switch arrived {
	case call:
		c.wire.Send(d, framing.Multistream+framing.NoiseSecond)
	case answer:
		c.roundTrip = h.net.clock.Now() - d.began
		c.far.roundTrip = c.roundTrip
		c.wire.Send(d, framing.NoiseThird)
		c.establish()
		d.end(false)
	case confirmation:
		c.establish()
		c.wire.Send(d, framing.ListenerIdentify+h.protocolBytes+c.startGossip())
	case listenersHello:
		c.wire.Send(d, framing.DiallerIdentify+h.protocolBytes+c.startGossip())
		c.hearHellos(sent)
	case diallersHello:
		c.hearHellos(sent)
	}
}

func (c *conn) establish() {
	c.state = open
	c.host.step(role.LinkUp{Peer: c.remote})
	if c.host.net.OnLink != nil {
		c.host.net.OnLink()
	}
}
