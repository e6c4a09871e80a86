package memnet

import (
	"io"
	"math/rand/v2"
	"sync"
	"time"

	pool "github.com/libp2p/go-buffer-pool"
)

const (
	// segmentSize is the most that crosses a link of limited bandwidth in one piece.
	segmentSize = 16 << 10
	// frameSize is the same for other links. Noise and yamux use buffers of this size, so one pool serves all.
	frameSize = 64 << 10
)

// segment is what crosses a link in one piece. One of no size marks the end.
type segment struct {
	size int
	// A connection's segment has bytes. A line's has a packet, if it is the last of that packet's.
	buf    []byte
	read   int
	packet Packet

	// took is how long it was on links with limited bandwidth.
	due, took time.Duration
	next      *segment
}

// spareSegments spares the garbage collector, each of whose runs scans the stacks of all hosts.
var spareSegments = sync.Pool{New: func() any { return new(segment) }}

func newSegment(value segment) *segment {
	s := spareSegments.Get().(*segment)
	*s = value
	return s
}

func (s *segment) free() {
	pool.Put(s.buf)
	*s = segment{}
	spareSegments.Put(s)
}

// segments is a FIFO list, which holds no memory when empty.
type segments struct{ head, tail *segment }

func (l *segments) push(s *segment) {
	if l.head == nil {
		l.head = s
	} else {
		l.tail.next = s
	}
	l.tail = s
}

func (l *segments) pop() *segment {
	s := l.head
	l.head, s.next = s.next, nil
	if l.head == nil {
		l.tail = nil
	}
	return s
}

// cut removes so many bytes, which must lie within the first segment.
func (l *segments) cut(size int) *segment {
	rest := l.head
	if size == rest.size {
		return l.pop()
	}
	front := newSegment(segment{size: size})
	if rest.size -= size; rest.buf != nil {
		front.buf = pool.Get(size)
		rest.read += copy(front.buf, rest.buf[rest.read:])
	}
	return front
}

// pipe is one direction of a connection. The network's lock guards it.
//
//	write -> queued -(window, bandwidth)-> flying -(latency, loss)-> arrived -> read
type pipe struct {
	net             *Network
	reverse         *pipe
	latency, jitter time.Duration
	jitterKey       uint64
	lanes           []lane
	carried         *int64
	sender          *sender // nil without loss and slow start

	queued, flying, arrived segments
	size                    int // bytes in all three
	turnsLeft               int // lanes that the head of queued is still in
	landing                 alarm
	buffer                  sendBuffer

	// These are for the meter. The turn under way, or else the last, began at turnBegan.
	written, landed, metered int64
	turnBegan                time.Duration
	turnSize                 int

	readable, writable sync.Cond
	readerClosed       bool
	writerClosed       bool
	broken             bool // the writer has learnt that the reader is gone
	truncated          bool // bytes were written that will never arrive
	ended              bool // the end of the stream has arrived
}

// lane is a pipe's place on a link with limited bandwidth.
type lane struct {
	link *shaper
	turn turn
}

func newPipes(a, b *Endpoint) (there, back *pipe) {
	there, back = newPipe(a, b), newPipe(b, a)
	there.reverse, back.reverse = back, there
	if a.link.Loss > 0 || b.link.Loss > 0 || a.link.SlowStart || b.link.SlowStart {
		// Two hosts may dial each other at once, so each counts its own dials.
		key := mix(there.jitterKey, a.net.countDial(a.index, b.index))
		roundTrip := there.latency + back.latency + there.jitter // jitter's mean, both ways
		there.sender = newSender(there, a.link, b.link, roundTrip, mix(key, 0))
		back.sender = newSender(back, b.link, a.link, roundTrip, mix(key, 1))
	}
	return there, back
}

func newPipe(from, to *Endpoint) *pipe {
	if from.carried[to.index] == nil {
		from.carried[to.index] = new(int64)
	}
	p := &pipe{
		carried:   from.carried[to.index],
		net:       from.net,
		latency:   from.net.latency(from.link, to.link),
		jitter:    max(from.link.Jitter, to.link.Jitter),
		jitterKey: mix(from.net.seed, uint64(from.index)<<32|uint64(to.index)),
	}
	for _, link := range []*shaper{from.up, to.down} {
		if link != nil {
			p.lanes = append(p.lanes, lane{link: link, turn: turn{run: p.finishTurn}})
		}
	}
	p.landing.run, p.buffer.freeing.run = p.land, p.refill
	p.readable.L, p.writable.L = &p.net.mu, &p.net.mu
	return p
}

func mix(a, b uint64) uint64 {
	source := rand.NewPCG(a, b)
	source.Uint64()
	return source.Uint64()
}

// delay is the travel time of what leaves now. The jitter is a function of the
// seed, the two hosts and the instant, not the next draw from a sequence: so it
// depends neither on how goroutines are scheduled nor on how many writes make
// up a message.
func (p *pipe) delay() time.Duration {
	if p.jitter == 0 {
		return p.latency
	}
	return p.latency + time.Duration(mix(p.jitterKey, uint64(p.net.now))%uint64(p.jitter+1))
}

// longestSegment is the most bytes in one.
func (p *pipe) longestSegment() int {
	if len(p.lanes) == 0 {
		return frameSize
	}
	return segmentSize
}

// room is how many bytes may be written.
func (p *pipe) room() int {
	return min(p.free(), SendBufferSize+receiveBufferSize-p.size)
}

// put takes one segment's worth of b, or less if the pipe is nearly full.
func (p *pipe) put(b []byte) int {
	buf := pool.Get(min(len(b), p.longestSegment(), p.room()))
	p.size += copy(buf, b)
	p.send(newSegment(segment{size: len(buf), buf: buf}))
	return len(buf)
}

func (p *pipe) send(s *segment) {
	p.written += int64(s.size)
	p.buffer.held += s.size
	if p.sender != nil {
		p.sender.send(s)
		return
	}
	if len(p.lanes) == 0 {
		p.launch(s)
		return
	}
	p.queued.push(s)
	if p.turnsLeft == 0 {
		p.startTurns(s.size)
	}
}

// startTurns sends so many bytes through the uplink and the downlink at the
// same time. The slower sets the pace, and while the pipe waits for it, its
// share of the faster goes to other connections.
func (p *pipe) startTurns(size int) {
	p.turnsLeft = len(p.lanes)
	p.turnBegan, p.turnSize = p.net.now, size
	for i := range p.lanes {
		p.lanes[i].link.add(&p.lanes[i].turn, size)
	}
}

func (p *pipe) finishTurn() {
	if p.turnsLeft--; p.turnsLeft > 0 {
		return
	}
	if p.sender != nil {
		p.sender.finishTurn()
		return
	}
	p.launch(p.queued.pop())
	if p.queued.head != nil {
		p.startTurns(p.queued.head.size)
	}
}

func (p *pipe) launch(s *segment) {
	p.hold(s)
	p.schedule(s)
}

// hold puts a segment on its way, but neither it nor a later one arrives until it is scheduled.
func (p *pipe) hold(s *segment) {
	*p.carried += int64(s.size)
	s.due, s.took = never, p.turnTime()
	p.flying.push(s)
}

func (p *pipe) schedule(s *segment) {
	s.due = p.net.now + p.delay()
	if s.packet != nil {
		s.due = p.net.stagger.place(s.due)
	}
	if p.flying.head == s {
		p.net.alarms.set(&p.landing, s.due)
	}
}

// land delivers what is due. A segment never overtakes an earlier one.
func (p *pipe) land() {
	for p.flying.head != nil && p.flying.head.due <= p.net.now {
		s := p.flying.pop()
		p.landed += int64(s.size)
		p.acknowledge(s.size)
		if s.buf != nil {
			p.arrived.push(s)
			continue
		}
		if s.size == 0 {
			p.ended = true
			p.reverse.broken = true
			p.reverse.dropQueued()
		}
		if s.packet != nil {
			s.packet.Arrive()
		}
		s.free()
	}
	if p.flying.head != nil && p.flying.head.due != never {
		p.net.alarms.set(&p.landing, p.flying.head.due)
	}
	if p.readerClosed {
		p.drop(&p.arrived)
	}
	p.readable.Broadcast()
}

// take moves bytes that have arrived into b.
func (p *pipe) take(b []byte) int {
	n := 0
	for n < len(b) && p.arrived.head != nil {
		s := p.arrived.head
		copied := copy(b[n:], s.buf[s.read:])
		n += copied
		if s.read += copied; s.read == len(s.buf) {
			p.release(p.arrived.pop())
		}
	}
	return n
}

// endError is what a reader gets after the last byte.
func (p *pipe) endError() error {
	if p.truncated {
		return ErrReset
	}
	return io.EOF
}

func (p *pipe) closeReader() {
	p.readerClosed = true
	p.drop(&p.arrived)
	p.readable.Broadcast()
}

func (p *pipe) closeWriter(notice Packet) {
	p.writerClosed = true
	p.dropQueued()
	p.launch(&segment{packet: notice})
}

func (p *pipe) dropQueued() {
	p.drop(&p.buffer.backlog)
	if p.queued.head != nil {
		for i := range p.lanes {
			p.lanes[i].link.remove(&p.lanes[i].turn)
		}
		p.truncated = true
		p.drop(&p.queued)
		if p.sender != nil {
			p.sender.dropped()
		}
	}
	p.writable.Broadcast()
}

func (p *pipe) drop(l *segments) {
	for l.head != nil {
		p.release(l.pop())
	}
}

func (p *pipe) release(s *segment) {
	if s.buf != nil {
		p.size -= s.size
	}
	s.free()
	p.writable.Broadcast()
}
