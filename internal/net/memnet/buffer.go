package memnet

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
)

// Linux lets a connection's buffers grow to these sizes by default (tcp_wmem and tcp_rmem).
const (
	// SendBufferSize bounds the bytes that are written and not acknowledged. So a
	// connection moves no more than this in a round trip.
	SendBufferSize = 4 << 20
	// receiveBufferSize bounds those that wait for their reader.
	receiveBufferSize = 6 << 20
	// littleHeld is so far from a full buffer that one acknowledgement, the latest, can stand for all.
	littleHeld = SendBufferSize / 32
)

// sendBuffer holds a pipe's bytes until they are acknowledged.
type sendBuffer struct {
	held  int
	first ack
	// busy is nil until the buffer has held more than a little.
	busy *busyBuffer
}

type busyBuffer struct {
	acks []ack // on their way after the first, in order
	// backlog is what a line was given and has no room for. A connection's writer waits instead.
	backlog segments
	// freeing rings with the next acknowledgement, while the buffer is full.
	freeing timeline.Event
}

// ack is none if it has no bytes.
type ack struct {
	at    time.Duration
	bytes int
}

func (p *pipe) busyBuffer() *busyBuffer {
	if p.buffer.busy == nil {
		p.buffer.busy = &busyBuffer{freeing: timeline.Event{Handler: timeline.Func(p.refill)}}
	}
	return p.buffer.busy
}

// popAck moves a short list down, so that its room is used again.
func (b *busyBuffer) popAck() ack {
	const short = 32
	first := b.acks[0]
	if len(b.acks) <= short {
		b.acks = slices.Delete(b.acks, 0, 1)
	} else {
		b.acks = b.acks[1:]
	}
	return first
}

func (b *sendBuffer) backlogged() bool { return b.busy != nil && b.busy.backlog.head != nil }

// free is how many bytes fit into the buffer.
func (p *pipe) free() int {
	b := &p.buffer
	for b.first.bytes > 0 && b.first.at <= p.net.now() {
		b.held -= b.first.bytes
		b.first = ack{}
		if b.busy != nil && len(b.busy.acks) > 0 {
			b.first = b.busy.popAck()
		}
	}
	return SendBufferSize - b.held
}

// acknowledge frees bytes that have arrived, once word of that has travelled back.
func (p *pipe) acknowledge(bytes int) {
	b, full := &p.buffer, p.free() == 0
	at := p.net.now() + p.latency
	last := &b.first
	if b.busy != nil && len(b.busy.acks) > 0 {
		last = &b.busy.acks[len(b.busy.acks)-1]
	}
	if last.bytes == 0 || last.at == at || b.held <= littleHeld {
		*last = ack{at, last.bytes + bytes}
	} else if bytes > 0 {
		busy := p.busyBuffer()
		busy.acks = append(busy.acks, ack{at, bytes})
	}
	if full || b.backlogged() {
		p.awaitAck()
	}
}

func (p *pipe) awaitAck() {
	if first := p.buffer.first; first.bytes > 0 {
		p.net.clock.Set(&p.busyBuffer().freeing, first.at)
	}
}

// offer sends a line's segment, or keeps it until it fits.
func (p *pipe) offer(s *segment) {
	if !p.buffer.backlogged() && s.size <= p.free() {
		p.send(s)
		return
	}
	p.busyBuffer().backlog.push(s)
	p.refill()
}

// refill sends as much of the backlog as fits, and wakes a writer.
func (p *pipe) refill() {
	backlog := &p.buffer.busy.backlog
	for backlog.head != nil && p.free() > 0 {
		p.send(p.cut(backlog, min(backlog.head.size, p.free())))
	}
	if backlog.head != nil {
		p.awaitAck()
	}
	p.wakeWriter()
}
