package sweep

import (
	"slices"
	"testing"
)

// searchAll plays searches to their end, on seeds whose outcomes are given. It returns the last replay, and counts each seed's runs.
func searchAll(t *testing.T, last int, seeds ...func(value int) bool) (all searches, runs []int) {
	t.Helper()
	played := make([][]int, len(seeds))
	for {
		all = nil
		for i, holds := range seeds {
			all = append(all, &search{last: last, held: map[int]bool{}, outcome: func(v int) (bool, bool) { return holds(v), slices.Contains(played[i], v) }})
		}
		all.advance(nil, false)
		if !all.waiting() {
			break
		}
		for i, s := range all {
			if slices.ContainsFunc(s.wanted, func(v int) bool { return v < 0 || v > last || slices.Contains(played[i], v) }) {
				t.Fatalf("seed %d wants %v after %v", i, s.wanted, played[i])
			}
			played[i] = append(played[i], s.wanted...)
		}
	}
	for i, s := range all {
		if len(s.held) != len(played[i]) {
			t.Fatalf("seed %d played %v, and uses only %v", i, played[i], s.played())
		}
		runs = append(runs, len(played[i]))
	}
	return all, runs
}

func below(limit int) func(int) bool { return func(v int) bool { return v < limit } }

func TestSearchesFindEveryLimitInEitherDirection(t *testing.T) {
	const last = 20
	for _, low := range []bool{true, false} {
		for a := 0; a <= last+1; a++ {
			for b := 0; b <= last+1; b++ {
				seed := func(limit int) func(int) bool { return func(v int) bool { return v < limit == low } }
				all, _ := searchAll(t, last, seed(a), seed(b))
				for v := range last + 1 {
					if all[0].holdsAt(v) != seed(a)(v) || all[1].holdsAt(v) != seed(b)(v) {
						t.Fatalf("low %v, limits %d and %d: wrong at %d", low, a, b, v)
					}
				}
				limit, ok := limitAmong(all.changes())
				if ok && (limit.above-limit.below != 1 || !all[0].held[limit.holds()] || !all[1].held[limit.holds()] || all.holdAt(limit.fails())) {
					t.Fatalf("low %v, limits %d and %d: %+v was not seen", low, a, b, limit)
				}
			}
		}
	}
}

func TestLaterSeedsTakeFewRuns(t *testing.T) {
	all, runs := searchAll(t, 255, below(48), below(48), below(51), below(46))
	if limit, _ := limitAmong(all.changes()); limit != (change{45, 46, true}) || runs[0] > 15 || slices.Max(runs[1:]) > 7 {
		t.Errorf("found %+v in %v runs", limit, runs)
	}
	if highest := slices.Max(all[2].played()); highest > 60 {
		t.Errorf("a later seed played the dear value %d", highest)
	}
}

func TestSearchesSeeFurtherChanges(t *testing.T) {
	for name, c := range map[string]struct {
		holds   func(int) bool
		changes int
		limit   change
	}{
		"a window":             {func(v int) bool { return v >= 90 && v < 130 }, 2, change{89, 90, false}},
		"a window at low ones": {func(v int) bool { return v >= 5 && v < 12 }, 2, change{4, 5, false}},
		"a hole":               {func(v int) bool { return v < 90 || v >= 130 }, 2, change{89, 90, true}},
		"holds again":          {func(v int) bool { return v < 40 || v >= 170 && v < 210 }, 3, change{39, 40, true}},
		"fails early":          {func(v int) bool { return v < 50 || v >= 80 && v < 200 }, 3, change{49, 50, true}},
		"noise at the limit":   {func(v int) bool { return v < 128 && v != 126 }, 3, change{125, 126, true}},
		"holds at the top":     {func(v int) bool { return v > 200 || v >= 50 && v < 80 }, 3, change{200, 201, false}},
	} {
		all, _ := searchAll(t, 255, c.holds)
		if limit, _ := limitAmong(all.changes()); len(all.changes()) != c.changes || limit != c.limit {
			t.Errorf("%s: %+v", name, all.changes())
		}
	}
}
