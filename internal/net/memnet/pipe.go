package memnet

import (
	"math/rand/v2"
	"time"

	pool "github.com/libp2p/go-buffer-pool"

	"github.com/pcmtnet/pcmtnet/internal/net/prefetch"
	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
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

func (m *Model) newSegment(value segment) *segment {
	s := m.spare
	if s == nil {
		s = new(segment)
	}
	m.spare = s.next
	prefetch.Value(m.spare)
	*s = value
	return s
}

func (m *Model) free(s *segment) {
	if s.buf != nil {
		pool.Put(s.buf)
	}
	*s = segment{next: m.spare}
	m.spare = s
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

// cut removes so many bytes from a list, which must lie within its first segment.
func (p *pipe) cut(l *segments, size int) *segment {
	rest := l.head
	if size == rest.size {
		return l.pop()
	}
	front := p.net.newSegment(segment{size: size})
	if rest.buf != nil {
		front.buf = pool.Get(size)
		copy(front.buf, rest.buf[rest.read:])
	}
	rest.size -= size
	rest.read += size
	return front
}

// enqueue is for a sender. The whole segments of a packet wait as one, since a busy network has millions.
func (p *pipe) enqueue(s *segment) {
	last := p.queued.tail
	if last == nil || last.buf != nil || last.packet != nil || (last.read+last.size)%p.longestSegment() != 0 {
		p.queued.push(s)
		return
	}
	last.size += s.size
	last.packet = s.packet
	p.net.free(s)
}

// nextSize is what is left of the first segment in a sender's queue, as it was before any were joined.
func (p *pipe) nextSize() int {
	first, longest := p.queued.head, p.longestSegment()
	if first.buf != nil {
		return first.size
	}
	return min(first.size, longest-first.read%longest)
}

// pipe is one direction of a connection. In a Network, its lock guards it.
//
//	write -> queued -(window, bandwidth)-> flying -(latency, loss)-> arrived -> read
type pipe struct {
	net             *Model
	reverse         *pipe
	latency, jitter time.Duration
	jitterKey       uint64
	lanes           []lane
	bothLanes       [2]lane
	carried         *int64  // may be nil
	sender          *sender // nil without loss and slow start
	*byteStream             // nil for a line

	queued, flying segments
	turnsLeft      int // lanes that the head of queued is still in
	landing        timeline.Event
	buffer         sendBuffer

	// These are for the meter. The turn under way, or else the last, began at turnBegan.
	written, landed, metered int64
	turnBegan                time.Duration
	turnSize                 int

	coarse       bool // it is a Wire
	writerClosed bool
	broken       bool // the writer has learnt that the reader is gone
	truncated    bool // bytes were written that will never arrive
	ended        bool // the end of the stream has arrived
}

// joinPipes makes two pipes the directions of a connection that a has dialled. The room for their senders may be nil.
func joinPipes(there, back *pipe, a, b *Access, room *Senders) {
	there.join(back, a, b)
	back.join(there, b, a)
	if a.HasSenders(b) {
		if room == nil {
			room = &Senders{}
		}
		// Two hosts may dial each other at once, so each counts its own dials.
		key := mix(there.jitterKey, a.model.countDial(a.index, b.index))
		roundTrip := there.latency + back.latency + there.jitter // jitter's mean, both ways
		room.there.start(there, a.link, b.link, roundTrip, mix(key, 0))
		room.back.start(back, b.link, a.link, roundTrip, mix(key, 1))
	}
}

func (p *pipe) join(reverse *pipe, from, to *Access) {
	p.net, p.reverse = from.model, reverse
	p.latency = p.net.latency(from.link, to.link)
	p.jitter = max(from.link.Jitter, to.link.Jitter)
	p.jitterKey = mix(p.net.seed, uint64(from.index)<<32|uint64(to.index))
	p.lanes = p.bothLanes[:0]
	for _, link := range []*shaper{from.up, to.down} {
		if link != nil {
			p.lanes = append(p.lanes, lane{link: link, end: noTurn})
		}
	}
	p.landing.Handler = (*landing)(p)
}

// landing is a pipe as the handler of that event.
type landing pipe

func (l *landing) Ring() { (*pipe)(l).land() }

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
	return p.latency + time.Duration(mix(p.jitterKey, uint64(p.net.now()))%uint64(p.jitter+1))
}

// longestSegment is the most bytes in one.
func (p *pipe) longestSegment() int {
	if len(p.lanes) == 0 || p.coarse && p.sender == nil {
		return frameSize
	}
	return segmentSize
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
	if p.coarse && p.turnsLeft == 0 && p.slip(s) {
		return
	}
	p.queued.push(s)
	if p.turnsLeft == 0 {
		p.startTurns(s.size)
	}
}

// slip sends a single packet without turns if it is through the links in so little time that their shares will hardly change meanwhile.
func (p *pipe) slip(s *segment) bool {
	const shareOfLatency = 32
	if s.size > payload {
		return false
	}
	var took time.Duration
	for _, l := range p.lanes {
		took = max(took, l.link.slipTime(s.size))
	}
	if took > p.latency/shareOfLatency {
		return false
	}
	for _, l := range p.lanes {
		l.link.slip(s.size)
	}
	p.hold(s)
	s.took = took
	p.scheduleAfter(s, took)
	return true
}

// startTurns sends so many bytes through the uplink and the downlink at the
// same time. The slower sets the pace, and while the pipe waits for it, its
// share of the faster goes to other connections.
func (p *pipe) startTurns(size int) {
	p.turnsLeft = len(p.lanes)
	p.turnBegan, p.turnSize = p.net.now(), size
	for i := range p.lanes {
		p.lanes[i].end = p.lanes[i].link.add(p, size)
	}
}

func (p *pipe) laneOn(link *shaper) *lane {
	if p.lanes[0].link == link {
		return &p.lanes[0]
	}
	return &p.lanes[1]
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
	if p.carried != nil {
		*p.carried += int64(s.size)
	}
	s.due, s.took = never, p.turnTime()
	p.flying.push(s)
}

func (p *pipe) schedule(s *segment) { p.scheduleAfter(s, 0) }

func (p *pipe) scheduleAfter(s *segment, leaving time.Duration) {
	s.due = p.net.now() + leaving + p.delay()
	if s.packet != nil && p.net.stagger != nil {
		s.due = p.net.stagger.place(s.due)
	}
	if p.flying.head == s {
		p.net.clock.Set(&p.landing, s.due)
	}
}

// land delivers what is due. A segment never overtakes an earlier one.
func (p *pipe) land() {
	for p.flying.head != nil && p.flying.head.due <= p.net.now() {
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
		p.net.free(s)
	}
	if p.flying.head != nil && p.flying.head.due != never {
		p.net.clock.Set(&p.landing, p.flying.head.due)
	}
	p.wakeReader()
}

func (p *pipe) closeWriter(notice Packet) {
	p.writerClosed = true
	p.dropQueued()
	p.launch(&segment{packet: notice})
}

func (p *pipe) dropQueued() {
	if p.buffer.backlogged() {
		p.drop(&p.buffer.busy.backlog)
	}
	if p.queued.head != nil {
		for _, l := range p.lanes {
			l.link.remove(p)
		}
		p.truncated = true
		p.drop(&p.queued)
		if p.sender != nil {
			p.sender.dropped()
		}
	}
	p.wakeWriter()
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
	p.net.free(s)
	p.wakeWriter()
}
