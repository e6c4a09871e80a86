package sweep

import (
	"maps"
	"slices"
)

// A search is replayed from the start whenever a run ends, and stops at the first values that are still to play.
// It looks only at the outcomes that it asks for. So it takes the same course with any number of jobs, and after any interruption.

// search is that of one seed, among the values 0 to last.
type search struct {
	last int
	// outcome says whether the expectations held at a value, if that has been played.
	outcome func(value int) (held, played bool)

	held   map[int]bool
	wanted []int
}

// change is two values with different outcomes, and none played between them.
type change struct {
	below, above int
	heldBelow    bool
}

func (c change) holds() int {
	if c.heldBelow {
		return c.below
	}
	return c.above
}

func (c change) fails() int { return c.below + c.above - c.holds() }

// ask reports whether all the values have been played, and wants the others.
func (s *search) ask(values ...int) bool {
	for _, value := range values {
		held, played := s.outcome(value)
		if played {
			s.held[value] = held
		} else if !slices.Contains(s.wanted, value) {
			s.wanted = append(s.wanted, value)
		}
	}
	return len(s.wanted) == 0
}

func (s *search) played() []int { return slices.Sorted(maps.Keys(s.held)) }

func (s *search) changes() []change {
	return changesAmong(s.played(), func(value int) bool { return s.held[value] })
}

func changesAmong(values []int, held func(int) bool) (changes []change) {
	for i := 1; i < len(values); i++ {
		if below, above := values[i-1], values[i]; held(below) != held(above) {
			changes = append(changes, change{below, above, held(below)})
		}
	}
	return changes
}

// holdsAt takes a value that was not played to be like the nearest below it, or else like the lowest.
func (s *search) holdsAt(value int) bool {
	played := s.played()
	i, found := slices.BinarySearch(played, value)
	if !found {
		i = max(i-1, 0)
	}
	return s.held[played[i]]
}

// narrow halves every change until its values are neighbours. Like all steps, it reports whether it is done.
func (s *search) narrow() bool {
	for {
		var middles []int
		for _, c := range s.changes() {
			if c.above-c.below > 1 {
				middles = append(middles, (c.below+c.above)/2)
			}
		}
		if middles == nil {
			return true
		}
		if !s.ask(middles...) {
			return false
		}
	}
}

// fromEnds knows nothing beforehand.
func (s *search) fromEnds() bool {
	if !s.ask(0, s.last) {
		return false
	}
	if s.held[0] == s.held[s.last] && !s.ask(s.across()...) {
		return false
	}
	return s.narrow()
}

// across spreads values evenly, and by a factor too, since a window at low values is narrow.
func (s *search) across() (values []int) {
	const parts = 8
	for i := 1; i < parts; i++ {
		values = append(values, int(int64(s.last)*int64(i)/parts))
	}
	for i, value := 0, s.last/parts/2; i < parts && value > 0; i, value = i+1, value/2 {
		values = append(values, value)
	}
	return values
}

// probe looks for what halving cannot see: another change just beyond the one found, or in the widest gap on either side.
func (s *search) probe() bool {
	changes := s.changes()
	if len(changes) != 1 {
		return true
	}
	c := changes[0]
	played := s.played()
	split := slices.Index(played, c.above)
	return s.ask(max(c.below-1, 0), min(c.above+1, s.last), amidWidestGap(played[:split]), amidWidestGap(played[split:])) && s.narrow()
}

func amidWidestGap(values []int) int {
	middle, widest := values[0], 0
	for i := 1; i < len(values); i++ {
		if gap := values[i] - values[i-1]; gap > widest {
			middle, widest = values[i-1]+gap/2, gap
		}
	}
	return middle
}

// fromGuide starts where a like search found its changes.
func (s *search) fromGuide(guide []change) bool {
	if len(guide) == 1 {
		return s.stride(guide[0]) && s.narrow()
	}
	values := []int{0, s.last}
	for _, c := range guide {
		values = append(values, c.holds())
	}
	return s.ask(values...) && s.narrow()
}

// stride goes towards the change in doubling steps. If it meets none, it tries the other end too.
func (s *search) stride(guide change) bool {
	at := guide.holds()
	if !s.ask(at) {
		return false
	}
	step := 1
	if s.held[at] != guide.heldBelow {
		step = -1
	}
	for len(s.changes()) == 0 {
		next := min(max(at+step, 0), s.last)
		if next == at {
			return s.ask(0, s.last)
		}
		if !s.ask(next) {
			return false
		}
		at = next
		step *= 2
	}
	return true
}

// searches are those of all seeds at one point of the grid.
type searches []*search

// advance leads with the first seed, which follows a guide if it has one. It returns the
// guide for others as soon as there is one. The searches are done once they want nothing.
func (all searches) advance(guide []change, guided bool) (found []change, known bool) {
	first := all[0]
	if guided && !first.fromGuide(guide) || !guided && !first.fromEnds() {
		return nil, false
	}
	found = first.changes()
	if !guided {
		first.probe()
	}
	for _, s := range all[1:] {
		s.fromGuide(found)
	}
	all.confirm()
	return found, true
}

// confirm plays every seed where all should hold, so that the limit is seen and not only inferred.
func (all searches) confirm() {
	for confirmed := -1; !all.waiting(); {
		limit, ok := limitAmong(all.changes())
		if !ok || limit.holds() == confirmed {
			return
		}
		confirmed = limit.holds()
		for _, s := range all {
			if s.ask(confirmed) {
				s.narrow()
			}
		}
	}
}

func (all searches) waiting() bool {
	return slices.ContainsFunc(all, func(s *search) bool { return len(s.wanted) > 0 })
}

func (all searches) holdAt(value int) bool {
	return !slices.ContainsFunc(all, func(s *search) bool { return !s.holdsAt(value) })
}

// changes are those between where all seeds hold and where some fail.
func (all searches) changes() []change {
	var values []int
	for _, s := range all {
		values = append(values, s.played()...)
	}
	slices.Sort(values)
	return changesAmong(slices.Compact(values), all.holdAt)
}

// limitAmong takes the first change from an end that holds, or else from the low end.
func limitAmong(changes []change) (limit change, ok bool) {
	if len(changes) == 0 {
		return change{}, false
	}
	if last := changes[len(changes)-1]; !changes[0].heldBelow && !last.heldBelow {
		return last, true
	}
	return changes[0], true
}
