package sweep

import (
	"iter"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

// Bracket is where the expectations stop holding.
type Bracket struct {
	// Holds and Fails are neighbours. If the whole range is on one side, one is nil and the other an end.
	Holds *Value `json:"holds"`
	Fails *Value `json:"fails"`
	// Irregular says that the expectations changed more than once. The bracket is then the first from an end that holds, or else from the low end.
	Irregular bool `json:"irregular"`
}

// Limit is the bracket of one point, or of a variation of it. It holds where all seeds do.
type Limit struct {
	Values    []string `json:"values"`
	Variation string   `json:"variation,omitempty"`
	Bracket
	// Failure is an expectation that some seed failed at Fails.
	Failure string      `json:"failure,omitempty"`
	Seeds   []SeedLimit `json:"seeds"`
	// ReceivedBytes is all that a light node receives for a block at Holds, and LightReceived that as a share of the payload.
	ReceivedBytes collector.Range `json:"received_bytes,omitzero"`
	LightReceived collector.Range `json:"light_received,omitzero"`
}

// SeedLimit is the bracket of one seed, and all that it rests on.
type SeedLimit struct {
	Seed uint64 `json:"seed"`
	Bracket
	Played []Outcome `json:"played"`
}

// Outcome is what one run of a bisection came to.
type Outcome struct {
	Value Value `json:"value"`
	Held  bool  `json:"held"`
	Run   int   `json:"run"`
}

func firstFailure(r *report.Report) (failure string, failed bool) {
	for _, phase := range r.Phases {
		for _, c := range phase.Expectations {
			if !c.Held {
				return phase.Name + ": " + table.Failure(c), true
			}
		}
	}
	return "", false
}

// bisector replays the searches of a log, and remembers what can no longer change.
type bisector struct {
	*log
	rows   []int
	guides map[int][]change // by row
	done   map[int]searches
}

func (l *log) bisector() *bisector {
	return &bisector{log: l, rows: l.bisections(), guides: map[int][]change{}, done: map[int]searches{}}
}

// wanted yields the runs that can be played now, in the order of the rows.
func (b *bisector) wanted() iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, row := range b.rows {
			for i, s := range b.advance(row) {
				for _, value := range s.wanted {
					if !yield(b.Sweep.run(row, value, i+1)) {
						return
					}
				}
			}
		}
	}
}

// advance returns nil for a row that is done, and for a variation that waits for its point.
func (b *bisector) advance(row int) searches {
	d := b.Sweep
	base, variation := d.row(row)
	guide, known := b.guides[base]
	if b.done[row] != nil || variation != nil && !known {
		return nil
	}
	all := make(searches, d.Repeats)
	for i := range all {
		all[i] = &search{last: d.lastOf(row), held: map[int]bool{}, outcome: func(value int) (held, played bool) {
			r, played := b.records[d.run(row, value, i+1)]
			if !played {
				return false, false
			}
			_, failed := firstFailure(r.Report)
			return !failed, true
		}}
	}
	if found, known := all.advance(guide, variation != nil); known {
		b.guides[row] = found
	}
	if !all.waiting() {
		b.done[row] = all
	}
	return all
}

// limits leaves out the rows whose search has not ended.
func (l *log) limits() []Limit {
	b := l.bisector()
	limits := []Limit{}
	for _, row := range b.rows {
		b.advance(row)
		if all := b.done[row]; all != nil {
			limits = append(limits, b.limit(row, all))
		}
	}
	return limits
}

func (b *bisector) limit(row int, all searches) Limit {
	d := b.Sweep
	base, variation := d.row(row)
	rises := func(changes []change) bool { return len(changes) == 1 && !changes[0].heldBelow }
	someRise := slices.ContainsFunc(all, func(s *search) bool { return rises(s.changes()) })
	// A seed without a change takes the direction from those with one.
	heldAbove := someRise || rises(b.guides[base])
	limit := Limit{Values: d.gridValues(base), Bracket: d.Bisect.bracket(all.changes(), all.holdAt(0), heldAbove, d.lastOf(row))}
	if variation != nil {
		limit.Variation = variation.Label
	}
	for i, s := range all {
		seed := SeedLimit{Seed: d.seed(d.run(row, 0, i+1)), Bracket: d.Bisect.bracket(s.changes(), s.holdsAt(0), heldAbove, s.last)}
		for _, index := range s.played() {
			o := Outcome{Value(d.Bisect.value(index)), s.held[index], d.run(row, index, i+1)}
			seed.Played = append(seed.Played, o)
			if limit.Holds != nil && *limit.Holds == o.Value {
				limit.noteTraffic(b.records[o.Run].Report)
			}
			if limit.Failure == "" && limit.Fails != nil && *limit.Fails == o.Value {
				limit.Failure, _ = firstFailure(b.records[o.Run].Report)
			}
		}
		limit.Irregular = limit.Irregular || seed.Irregular
		limit.Seeds = append(limit.Seeds, seed)
	}
	// Seeds that hold at opposite ends have no limit in common, though each changes once.
	limit.Irregular = limit.Irregular || someRise && slices.ContainsFunc(all, func(s *search) bool { return s.holdsAt(0) && !s.holdsAt(s.last) })
	return limit
}

func (l *Limit) noteTraffic(r *report.Report) {
	if bytes, moved := lightTraffic(r); moved {
		l.ReceivedBytes.Add(bytes.Received)
	}
	if o := r.Overhead; o != nil && o.LightReceived != nil {
		l.LightReceived.Add(*o.LightReceived)
	}
}

// bracket gives a range without a change the end that is nearest to one.
func (b *Bisection) bracket(changes []change, held, heldAbove bool, last int) Bracket {
	at := func(index int) *Value { return new(Value(b.value(index))) }
	if c, ok := limitAmong(changes); ok {
		return Bracket{Holds: at(c.holds()), Fails: at(c.fails()), Irregular: len(changes) > 1}
	}
	end := at(0)
	if held != heldAbove {
		end = at(last)
	}
	if held {
		return Bracket{Holds: end}
	}
	return Bracket{Fails: end}
}
