package role

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// samples is what has become of one draw.
type samples struct {
	positions, missing []int
	bytes              int
	struckAt           time.Time
}

// sampleSearch is one attempt at the missing samples, from the slot's turn until its deadline: a route.Search.
type sampleSearch struct {
	search
	*samples
	light *Light
	turn  *scope
	then  func()
	// choice is nil unless the route has the node ask one source after another.
	choice *sourceChoice
}

// sample gives the positions that are still missing at the deadline, unless a proof cuts it short.
func (l *Light) sample(s *slot, positions []int, then func(missing []int)) {
	c := &samples{positions: positions, missing: positions}
	paused := l.pausesOf(s)
	var ended func()
	ended = func() {
		if len(c.missing) > 0 && s.proof == nil && paused() {
			l.whileOpen(s, func() { l.attempt(s, c, ended) })
			return
		}
		l.emit(event.Event{Kind: event.Sampled, Slot: s.header.Slot(), Positions: positions, Missing: c.missing, Bytes: c.bytes})
		if s.proof == nil {
			then(c.missing)
		}
	}
	l.attempt(s, c, ended)
}

func (l *Light) attempt(slot *slot, c *samples, then func()) {
	l.takeTurn(&slot.scope, slot, func(turn *scope) { l.search(slot, c, turn, l.timing.SampleTimeout, then) })
}

// search has the route look for the missing samples, for some time at most.
func (l *Light) search(slot *slot, c *samples, turn *scope, limit time.Duration, then func()) {
	s := &sampleSearch{samples: c, light: l, turn: turn, then: then}
	s.search = search{scope: slot.child(nil), n: l.Node, slot: slot, take: s.takePart, borrows: true}
	slot.held.search = s
	l.after(s.scope, "end sampling", limit, s.finish)
	for _, batch := range slot.held.kept {
		s.note(batch.Symbols, batch.batch)
	}
	l.inRoute(slot, func(h route.Handler) { h.Want(s) })
	l.soon(s.scope, s.review)
}

// review ends the search if no more samples are needed.
func (s *sampleSearch) review() {
	// After a proof the producer's answer is still waited for: full nodes may need it for a stronger one.
	if len(s.missing) == 0 || s.slot.proof != nil && !s.choice.awaits(s.n.producer) {
		s.finish()
	}
}

func (s *sampleSearch) finish() {
	if s.ended {
		return
	}
	s.end()
	s.turn.end()
	s.slot.held.search = nil
	// A route may keep its search for as long as the block.
	then := s.then
	s.then, s.choice = nil, nil
	then()
}

// strike takes verified symbols off the missing, and returns those that were among them.
func (s *sampleSearch) strike(symbols []int) (struck []int) {
	struck = make([]int, 0, min(len(symbols), len(s.missing)))
	for _, symbol := range symbols {
		if s.lacks(symbol) {
			struck = append(struck, symbol)
		}
	}
	if len(struck) == 0 {
		return nil
	}
	// Requests that are under way keep the old list.
	left, rest := make([]int, 0, len(s.missing)-len(struck)), struck
	for _, symbol := range s.missing {
		if len(rest) > 0 && rest[0] == symbol {
			rest = rest[1:]
		} else {
			left = append(left, symbol)
		}
	}
	s.missing = left
	s.struckAt = s.n.now
	return struck
}

// note takes verified symbols that the route has brought. They count as one reply, from wherever and however often they came.
func (s *sampleSearch) note(symbols []int, batch []byte) {
	struck := s.strike(symbols)
	switch len(struck) {
	case 0:
		return
	case len(symbols):
		s.bytes += wire.ReplySize(struck, len(batch))
	default:
		s.bytes += wire.SampleReplySize(s.n.scheme, struck)
	}
	s.n.soon(s.scope, s.review)
}

func (s *sampleSearch) lacks(position int) bool {
	_, lacking := slices.BinarySearch(s.missing, position)
	return lacking
}

func (s *sampleSearch) takePart(in *scope, symbols []int, batch []byte, then func(error)) {
	if !slices.ContainsFunc(symbols, s.lacks) {
		then(nil)
		return
	}
	s.verify(in, symbols, batch, func(err error) {
		if err == nil {
			s.note(symbols, batch)
		}
		then(err)
	})
}

// verify checks a batch, and keeps nothing of it.
func (s *sampleSearch) verify(in *scope, symbols []int, batch []byte, then func(error)) {
	n, header := s.n, s.slot.header
	n.verify(in, len(symbols), func() error {
		if verifier, ok := n.scheme.(scheme.BatchVerifier); ok {
			return verifier.VerifyBatch(header.Root(), symbols, batch)
		}
		_, err := n.newPool(header, symbols, batch)
		return err
	}, then)
}

func (s *sampleSearch) arrivals() arrivals {
	return arrivals{news: s.struckAt, got: len(s.positions) - len(s.missing), wanted: len(s.positions), promised: s.promised()}
}

func (s *sampleSearch) Missing() []int { return slices.Clone(s.missing) }

// OnLull begins to follow the links only for a route that asks, since that takes timers.
func (s *sampleSearch) OnLull(f func(route.Lull)) {
	if s.onLull == nil {
		var lulls *flow
		lulls = s.n.newFlow(s.scope, s.n.patience(), func() {
			if lulls.look(s.arrivals()) {
				s.tellLull(route.Lull{Count: lulls.lulls})
			}
		})
	}
	s.onLull = f
}
