package memnet

import (
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
)

// The figures are Linux's.
const (
	// leastTimeout is what a timeout adds to the round trip.
	leastTimeout   = 200 * time.Millisecond
	longestTimeout = 2 * time.Minute
	// probeSlack is what a tail loss probe adds to two round trips.
	probeSlack = 2 * time.Millisecond
	// A dial tries again after synTimeout, which doubles once it has failed evenSYNs times.
	synTimeout = time.Second
	evenSYNs   = 5
)

// sender is the sending side of TCP, for a pipe with loss or slow start. It
// decides when queued bytes may leave, in pieces: each lies within one segment,
// and only its first packet can be lost. No byte is really dropped. A lost
// piece stays among the flying, and holds up those behind it, until a
// retransmission gets through.
//
// Packets are numbered along the stream, and whether one is lost depends only
// on the key, its number and how often it was sent.
type sender struct {
	pipe      *pipe
	key       uint64
	loss      float64
	roundTrip time.Duration
	congestion

	// offset is the place in the stream of the next byte to leave, with every packet counted as full.
	offset   int64
	waiting  int // bytes in the pipe's queue
	nextLost int64

	// piece is what takes its turn on the links, unless its size is 0.
	piece           piece
	flights         []flight  // in the order of sending
	fewFlights      [2]flight // keeps them at hand while there are no more
	inFlight        int       // their packets
	sentAt, ackedAt time.Duration

	holes  []*hole // not acknowledged, in the order of the stream
	resend []*hole // known to be lost
	// The window is not reduced again while there are holes before the packet recoverTo.
	recoverTo int64
	// urgent lets the first retransmission pass a full window.
	urgent    bool
	timedOut  bool
	slowStart bool
	backoffs  int32
	wake      timeline.Event
}

type piece struct {
	size   int
	repair bool // of the first in resend
	began  time.Duration
}

// flight is packets that left back to back, or a single one that was lost.
// All are acknowledged when the first is: the links space out what that sets
// free, just as they did space out these.
type flight struct {
	packets int
	ackAt   time.Duration // never, if lost
	// hole is the packet that was lost, or that the first of these repairs.
	hole *hole
}

// hole is a lost packet.
type hole struct {
	packet int64
	tries  uint64
	held   *segment
	size   int
}

func (s *sender) start(p *pipe, from, to Link, roundTrip time.Duration, key uint64) {
	p.sender = s
	*s = sender{
		pipe: p, key: key, roundTrip: roundTrip, congestion: slowStarting(),
		loss: max(from.Loss, to.Loss), slowStart: from.SlowStart || to.SlowStart,
	}
	if !s.slowStart {
		s.congestion = settled(roundTrip, s.loss)
	}
	s.flights = s.fewFlights[:0]
	s.nextLost = s.lostAfter(-1)
	s.wake.Handler = (*waking)(s)
}

// waking is a sender as the handler of that event.
type waking sender

func (w *waking) Ring() { (*sender)(w).advance() }

// chance turns a key and a number into a draw from (0, 1].
func chance(key, number uint64) float64 { return float64(mix(key, number)>>11+1) / (1 << 53) }

// lostAfter draws the gap to the next loss, which spares a draw for each packet.
func (s *sender) lostAfter(packet int64) int64 {
	const beyondAnyStream = 1 << 50
	if s.loss == 0 {
		return beyondAnyStream
	}
	gap := math.Log(chance(s.key, uint64(packet))) / math.Log1p(-s.loss)
	return packet + 1 + int64(min(gap, beyondAnyStream))
}

// synDelay is the time that a dial loses until a SYN and its answer both get through.
func synDelay(key uint64, loss float64) (delay time.Duration) {
	timeout := synTimeout
	for try := uint64(1); chance(key, try) > (1-loss)*(1-loss); try++ {
		if delay += timeout; try >= evenSYNs {
			timeout = min(2*timeout, longestTimeout)
		}
	}
	return delay
}

// packetsIn rounds up.
func packetsIn(bytes int64) int64 { return (bytes + payload - 1) / payload }

func (s *sender) now() time.Duration { return s.pipe.net.now() }

// send queues a segment. Those of one instant share packets, so it does not matter how many writes make up a message.
func (s *sender) send(segment *segment) {
	if s.waiting == 0 && s.now() > s.sentAt {
		s.offset = packetsIn(s.offset) * payload
		for s.acknowledge() {
		}
		s.restartIfIdle()
	}
	s.waiting += segment.size
	s.pipe.enqueue(segment)
	s.advance()
}

func (s *sender) restartIfIdle() {
	timeouts := (s.now() - s.sentAt - 1) / (s.roundTrip + leastTimeout)
	switch {
	case timeouts == 0 || len(s.flights) > 0 || len(s.holes) > 0:
	case s.slowStart:
		s.decay(int(min(timeouts, 64)))
	default:
		s.congestion = settled(s.roundTrip, s.loss)
	}
}

// dropped hears that the pipe's queue was emptied, and its turns cancelled. What had left is still repaired.
func (s *sender) dropped() {
	s.waiting, s.piece = 0, piece{}
	s.pipe.net.clock.Set(&s.wake, s.now())
}

// advance does all that is due, and sets the alarm for what comes next. There
// is none while a piece takes its turn, or for acknowledgements that nothing
// waits for: those are taken in later.
func (s *sender) advance() {
	for s.piece.size == 0 {
		switch {
		case s.choosePiece():
			if len(s.pipe.lanes) == 0 {
				s.depart()
			} else {
				s.pipe.startTurns(s.piece.size)
			}
		case s.acknowledge():
		case s.waiting == 0 && len(s.holes) == 0:
			s.pipe.net.clock.Remove(&s.wake)
			return
		default:
			next := s.nextEvent()
			if next > s.now() {
				s.pipe.net.clock.Set(&s.wake, next)
				return
			}
			s.timeOut()
		}
	}
	s.pipe.net.clock.Remove(&s.wake)
}

// choosePiece reports whether anything may leave.
func (s *sender) choosePiece() bool {
	room := max(s.packets()-s.inFlight, 0)
	s.piece = piece{began: s.now()}
	switch {
	case len(s.resend) > 0 && (room > 0 || s.urgent):
		s.piece.size, s.piece.repair = s.resend[0].size, true
	case s.waiting > 0:
		lost := s.nextLost
		if s.offset == lost*payload {
			lost = s.lostAfter(lost)
		}
		end := min(packetsIn(s.offset)+int64(room), lost) * payload
		s.piece.size = int(min(end-s.offset, int64(s.pipe.nextSize())))
	}
	return s.piece.size > 0
}

// finishTurn hears that the piece is through the links.
func (s *sender) finishTurn() {
	for s.acknowledge() {
	}
	s.depart()
	for s.acknowledge() { // on a slow link, before the piece's last packet has left
	}
	s.advance()
}

func (s *sender) depart() {
	if s.piece.repair {
		s.departAgain()
	} else {
		s.departFirst()
	}
	s.piece, s.sentAt = piece{}, s.now()
}

func (s *sender) departFirst() {
	size, lost := s.piece.size, s.offset == s.nextLost*payload
	packets := int(packetsIn(s.offset+int64(size)) - packetsIn(s.offset))
	s.offset, s.waiting = s.offset+int64(size), s.waiting-size

	segment := s.pipe.cut(&s.pipe.queued, size)
	if !lost {
		s.pipe.launch(segment)
		s.fly(packets, payload, nil)
		return
	}
	h := &hole{packet: s.nextLost, held: segment, size: min(size+s.waiting, payload)}
	s.holes, s.nextLost = append(s.holes, h), s.lostAfter(h.packet)
	s.pipe.hold(segment)
	s.lose(h)
	s.fly(packets-1, 2*payload, nil)
}

func (s *sender) departAgain() {
	h := s.resend[0]
	s.resend, s.urgent = slices.Delete(s.resend, 0, 1), false
	if h.tries++; chance(mix(s.key, uint64(h.packet)), h.tries) <= s.loss {
		s.lose(h)
		return
	}
	s.pipe.schedule(h.held)
	h.held = nil
	s.fly(1, payload, h)
}

func (s *sender) lose(h *hole) {
	s.flights = append(s.flights, flight{packets: 1, ackAt: never, hole: h})
	s.inFlight++
}

// fly notes packets of the piece that will arrive. The first of them ends after so many of its bytes.
func (s *sender) fly(packets, firstEnd int, repaired *hole) {
	if packets == 0 {
		return
	}
	s.inFlight += packets
	took := s.now() - s.piece.began
	if last := len(s.flights) - 1; last >= 0 && s.flights[last].ackAt != never && repaired == nil && s.piece.began-s.sentAt <= took {
		s.flights[last].packets += packets
		return
	}
	firstLeft := s.piece.began + time.Duration(float64(took)*min(float64(firstEnd)/float64(s.piece.size), 1))
	s.flights = append(s.flights, flight{packets: packets, ackAt: firstLeft + s.roundTrip, hole: repaired})
}

// firstArriving is the index of the flight that is acknowledged next, or -1.
func (s *sender) firstArriving() int {
	return slices.IndexFunc(s.flights, func(f flight) bool { return f.ackAt != never })
}

func (s *sender) recovering() bool { return len(s.holes) > 0 && s.holes[0].packet < s.recoverTo }

// acknowledge takes in one flight's acknowledgement, if it is due. That shows all before it to be lost.
func (s *sender) acknowledge() bool {
	i := s.firstArriving()
	if i < 0 || s.flights[i].ackAt > s.now() {
		return false
	}
	f, demand := s.flights[i], s.inFlight+len(s.resend)+int(packetsIn(int64(s.waiting)))
	s.flights = slices.Delete(s.flights, i, i+1)
	s.inFlight, s.ackedAt, s.backoffs = s.inFlight-f.packets, f.ackAt, 0
	if f.hole != nil {
		s.holes = slices.DeleteFunc(s.holes, func(h *hole) bool { return h == f.hole })
	}
	s.timedOut = s.timedOut && s.recovering()
	s.giveUp(0, i)
	if s.timedOut || !s.recovering() {
		s.grow(f.packets, demand, f.ackAt, s.roundTrip)
	}
	return true
}

// giveUp has the lost flights in a range sent again.
func (s *sender) giveUp(from, to int) {
	if from == to {
		return
	}
	if !s.recovering() {
		s.reduce()
		s.recoverTo, s.urgent = packetsIn(s.offset), true
	}
	for _, f := range s.flights[from:to] {
		s.resend = append(s.resend, f.hole)
	}
	s.flights, s.inFlight = slices.Delete(s.flights, from, to), s.inFlight-(to-from)
}

// nextEvent is the time of the next acknowledgement or, if none will come, of the timeout.
func (s *sender) nextEvent() time.Duration {
	if i := s.firstArriving(); i >= 0 {
		return s.flights[i].ackAt
	}
	timeout := s.roundTrip + leastTimeout
	for range s.backoffs {
		timeout = max(timeout, min(2*timeout, longestTimeout))
	}
	// For a lone packet the probe waits as long as a timeout, since its acknowledgement may only be delayed.
	if !s.recovering() && s.inFlight > 1 {
		timeout = min(timeout, 2*s.roundTrip+probeSlack)
	}
	return max(s.sentAt, s.ackedAt) + timeout
}

// timeOut ends a silence: first with a tail loss probe, which repeats the last packet, then by starting over.
func (s *sender) timeOut() {
	if !s.recovering() {
		s.giveUp(len(s.flights)-1, len(s.flights))
		return
	}
	s.giveUp(0, len(s.flights))
	slices.SortFunc(s.resend, func(a, b *hole) int { return int(a.packet - b.packet) })
	s.collapse()
	s.recoverTo, s.timedOut = packetsIn(s.offset), true
	s.backoffs++
}
