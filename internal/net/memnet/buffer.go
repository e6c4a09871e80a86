package memnet

import (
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
)

// sendBuffer holds a pipe's bytes until they are acknowledged.
type sendBuffer struct {
	held int
	acks []ack // on their way, in order
	// backlog is what a line was given and has no room for. A connection's writer waits instead.
	backlog segments
	// freeing rings with the next acknowledgement, while the buffer is full.
	freeing timeline.Event
	// firstAcks spares most pipes an allocation.
	firstAcks [2]ack
}

type ack struct {
	at    time.Duration
	bytes int
}

// free is how many bytes fit into the buffer.
func (p *pipe) free() int {
	b := &p.buffer
	for len(b.acks) > 0 && b.acks[0].at <= p.net.now() {
		b.held -= b.acks[0].bytes
		b.acks = b.acks[1:]
	}
	if len(b.acks) == 0 {
		b.acks = b.firstAcks[:0]
	}
	return SendBufferSize - b.held
}

// acknowledge frees bytes that have arrived, once word of that has travelled back.
func (p *pipe) acknowledge(bytes int) {
	b, full := &p.buffer, p.free() == 0
	at := p.net.now() + p.latency
	if last := len(b.acks) - 1; last >= 0 && b.acks[last].at == at {
		b.acks[last].bytes += bytes
	} else {
		b.acks = append(b.acks, ack{at, bytes})
	}
	if full || b.backlog.head != nil {
		p.awaitAck()
	}
}

func (p *pipe) awaitAck() {
	if b := &p.buffer; len(b.acks) > 0 {
		p.net.clock.Set(&b.freeing, b.acks[0].at)
	}
}

// freeing is a pipe as the handler of that event.
type freeing pipe

func (f *freeing) Ring() { (*pipe)(f).refill() }

// refill sends as much of the backlog as fits, and wakes a writer.
func (p *pipe) refill() {
	b := &p.buffer
	for b.backlog.head != nil && p.free() > 0 {
		p.send(p.cut(&b.backlog, min(b.backlog.head.size, p.free())))
	}
	if b.backlog.head != nil {
		p.awaitAck()
	}
	p.wakeWriter()
}
