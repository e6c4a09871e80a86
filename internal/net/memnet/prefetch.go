package memnet

import (
	"github.com/pcmtnet/pcmtnet/internal/net/prefetch"
	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
)

// Prefetch goes on to the packet that lands next.
func (l *landing) Prefetch(depth int) bool {
	if depth == 0 {
		prefetch.Value(l)
		return true
	}
	s := l.flying.head
	if s == nil {
		return false
	}
	switch depth {
	case 1:
		prefetch.Value(s)
		return true
	case 2:
		prefetch.Value(s.next)
		prefetch.Value(l.buffer.busy)
	case 3:
		if busy := l.buffer.busy; busy != nil {
			prefetch.End(busy.acks)
		}
	}
	if packet, ok := s.packet.(timeline.Prefetcher); ok && packet.Prefetch(depth-2) {
		return true
	}
	return depth == 2 && l.buffer.busy != nil
}

// Prefetch goes on to the pipe whose turn ends next.
func (s *shaper) Prefetch(depth int) bool {
	if depth == 0 {
		prefetch.Value(s)
		return true
	}
	if len(s.turns) == 0 {
		return false
	}
	if depth == 1 {
		prefetch.Start(s.turns)
		prefetch.End(s.turns)
		return true
	}
	return s.prefetchEnding(0, depth-2)
}

// prefetchEnding takes the turn at a place in the heap, and those below it that end with it, as the copies of one message do.
func (s *shaper) prefetchEnding(at, depth int) (more bool) {
	const together, mostTurns = 1, 16
	if at >= min(len(s.turns), mostTurns) || s.turns[at].end-s.turns[0].end > together {
		return false
	}
	// Only the last of a pipe's turns does more than count down.
	p := s.turns[at].pipe
	more = (depth == 0 || p.turnsLeft == 1) && p.prefetch(depth)
	left := s.prefetchEnding(2*at+1, depth)
	right := s.prefetchEnding(2*at+2, depth)
	return more || left || right
}

// Prefetch goes on to the pipe.
func (w *waking) Prefetch(depth int) bool {
	if depth == 0 {
		prefetch.Value(w)
		return true
	}
	return w.pipe.prefetch(depth - 1)
}

// Prefetch is a timeline.Prefetcher's, for a Send.
func (w *Wire) Prefetch(depth int) bool {
	switch {
	case depth == 0:
		prefetch.Value(&w.listed)
	case depth == 1 && !w.listed:
		prefetch.Value(&w.to.arriving)
	}
	return w.pipe.prefetch(depth)
}

// prefetch loads what sending takes.
func (p *pipe) prefetch(depth int) bool {
	switch depth {
	case 0:
		prefetch.Value(p)
		return true
	case 1:
		prefetch.Value(p.sender)
		prefetch.Value(p.queued.head)
		prefetch.Value(p.flying.tail)
		for _, l := range p.lanes {
			prefetch.Value(l.link)
		}
		return true
	}
	if s := p.sender; s != nil && cap(s.flights) > len(s.fewFlights) {
		prefetch.Start(s.flights)
	}
	if p.queued.head != nil {
		prefetch.Value(p.queued.head.next)
	}
	for _, l := range p.lanes {
		prefetch.Start(l.link.turns)
		prefetch.End(l.link.turns)
	}
	return false
}
