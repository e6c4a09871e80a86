package memnet

import (
	"context"

	ma "github.com/multiformats/go-multiaddr"
)

// Packet is a message that crosses a line as it is, never turned into bytes.
type Packet interface {
	// On a Line, Arrive is called with the network locked, so it must neither use the network nor wait.
	Arrive()
}

// Line is one direction of a connection that carries packets. It has the delays
// of one that carries bytes, and needs no goroutine to read it.
type Line struct {
	net  *Network
	pipe *pipe
}

// DialLines is Dial for a pair of lines. It also says who answered, for the caller to hand back to.
func (e *Endpoint) DialLines(ctx context.Context, to ma.Multiaddr) (there, back Line, answered *Endpoint, err error) {
	err = e.reach(ctx, to, func(other *Endpoint) {
		there.pipe, back.pipe = newPipes(e, other)
		there.net, back.net = e.net, e.net
		answered = other
	})
	return there, back, answered, err
}

// Limited reports whether bytes take time on it, or can hold up those behind them.
func (l Line) Limited() bool { return l.pipe.limited() }

func (p *pipe) limited() bool { return len(p.lanes) > 0 || p.sender != nil }

// Send has a packet arrive when so many bytes would have. It never waits: the
// caller bounds what is under way. After either end's Close, the packet is lost.
func (l Line) Send(packet Packet, size int) {
	l.net.lock()
	defer l.net.unlock()
	l.pipe.sendPacket(packet, size)
}

func (p *pipe) sendPacket(packet Packet, size int) {
	if p.writerClosed || p.broken {
		return
	}
	for longest := p.longestSegment(); size > longest; size -= longest {
		p.offer(p.net.newSegment(segment{size: longest}))
	}
	p.offer(p.net.newSegment(segment{size: max(size, 1), packet: packet}))
}

// Close drops the packets that wait for bandwidth or the window, as a connection's Close does. The notice follows those under way.
func (l Line) Close(notice Packet) {
	l.net.lock()
	defer l.net.unlock()
	l.pipe.closeLine(notice)
}

func (p *pipe) closeLine(notice Packet) {
	if !p.writerClosed {
		p.closeWriter(notice)
	}
}
