package sampling

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

func stream(seed, node, slot uint64) *rand.PCG {
	src := Stream(seed, node, slot)
	return &src
}

// The values come from a separate implementation of the same steps. If they
// change, every published seed gives other verdicts.
func TestDrawsAreTheSameEverywhere(t *testing.T) {
	for _, c := range []struct {
		plan             Plan
		seed, node, slot uint64
		want             []int
	}{
		{Plan{890, 8, false}, 7, 0, 1, []int{177, 461, 584, 631, 635, 669, 716, 805}},
		{Plan{890, 8, true}, 7, 0, 1, []int{178, 461, 588, 632, 639, 671, 720, 806}},
		{Plan{10, 7, false}, 0, 0, 0, []int{0, 1, 3, 4, 5, 6, 9}},
		{Plan{10, 7, true}, 0, 0, 0, []int{0, 2, 3, 5, 9}},
		{Plan{2147483647, 3, false}, math.MaxUint64, math.MaxUint64, 5, []int{531190955, 1039295674, 1324578788}},
	} {
		if got := c.plan.Draw(stream(c.seed, c.node, c.slot)); !slices.Equal(got, c.want) {
			t.Errorf("%+v with key (%d, %d, %d) drew %v, want %v", c.plan, c.seed, c.node, c.slot, got, c.want)
		}
	}
}

func plainDraw(plan Plan, src rand.Source) []int {
	var drawn []int
	for top := plan.Positions - plan.Count; top < plan.Positions; top++ {
		if plan.Replacement {
			drawn = append(drawn, below(src, plan.Positions))
		} else if position := below(src, top+1); slices.Contains(drawn, position) {
			drawn = append(drawn, top)
		} else {
			drawn = append(drawn, position)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(drawn)))
}

func TestReusedDrawerMatchesThePlainDraw(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plan := Plan{Positions: rapid.IntRange(1, math.MaxInt32).Draw(t, "positions"), Replacement: rapid.Bool().Draw(t, "replacement")}
		plan.Count = rapid.IntRange(1, min(plan.Positions, 300)).Draw(t, "count")
		seed, drawer := rapid.Uint64().Draw(t, "seed"), NewDrawer(plan)
		for node := range uint64(5) {
			want := plainDraw(plan, stream(seed, node, 0))
			reused := slices.Compact(slices.Sorted(slices.Values(drawer.Draw(stream(seed, node, 0)))))
			if got := plan.Draw(stream(seed, node, 0)); !slices.Equal(got, want) || !slices.Equal(reused, want) {
				t.Fatalf("Plan drew %v and Drawer %v, want %v", got, reused, want)
			}
			if !plan.Replacement && len(want) != plan.Count {
				t.Fatalf("drew %d distinct positions", len(want))
			}
		}
	})
}

func TestDrawerDoesNotAllocate(t *testing.T) {
	for _, replacement := range []bool{false, true} {
		drawer, src := NewDrawer(Plan{890, 30, replacement}), new(rand.PCG)
		if n := testing.AllocsPerRun(100, func() { *src = Stream(1, 2, 3); drawer.Draw(src) }); n != 0 {
			t.Errorf("replacement %t: %v allocations a draw", replacement, n)
		}
	}
}

// Each part of the key varies alone, as it does in a run.
func TestEverySubsetIsEquallyLikelyAlongEachKey(t *testing.T) {
	const subsets, draws = 35, 35_000 // 3 of 7
	for name, keyed := range map[string]func(i uint64) rand.Source{
		"seed":     func(i uint64) rand.Source { return stream(i, 0, 0) },
		"node":     func(i uint64) rand.Source { return stream(0, i, 0) },
		"attacker": func(i uint64) rand.Source { return stream(0, math.MaxUint64-i, 0) },
		"slot":     func(i uint64) rand.Source { return stream(0, 0, i) },
	} {
		counts := map[[3]int]float64{}
		for i := range uint64(draws) {
			counts[[3]int(Plan{Positions: 7, Count: 3}.Draw(keyed(i)))]++
		}
		chiSquare := 0.0
		for _, count := range counts {
			excess := count - draws/subsets
			chiSquare += excess * excess / (draws / subsets)
		}
		// Too even is as wrong as too uneven: the streams would be related.
		if p := (distuv.ChiSquared{K: subsets - 1}).Survival(chiSquare); len(counts) != subsets || p < 1e-4 || p > 1-1e-4 {
			t.Errorf("%s: %d subsets, p = %g", name, len(counts), p)
		}
	}
}

func TestStreamsOfNearbyKeysDiffer(t *testing.T) {
	const half = 16
	firsts := map[uint64]bool{}
	for seed := -half; seed < half; seed++ {
		for node := -half; node < half; node++ {
			for slot := -half; slot < half; slot++ {
				firsts[stream(uint64(seed), uint64(node), uint64(slot)).Uint64()] = true
			}
		}
	}
	if want := 8 * half * half * half; len(firsts) != want {
		t.Errorf("%d keys start in %d ways", want, len(firsts))
	}
}

type scripted []uint64

func (s *scripted) Uint64() uint64 {
	next := (*s)[0]
	*s = (*s)[1:]
	return next
}

func TestTheSurplusWordIsRejected(t *testing.T) {
	// 2^64 leaves 1 when divided by 3, so one word must go: zero.
	if got := below(&scripted{0, math.MaxUint64}, 3); got != 2 {
		t.Errorf("drew %d from the surplus word", got)
	}
	if got := below(&scripted{1, math.MaxUint64}, 3); got != 0 {
		t.Errorf("drew %d, having rejected a fair word", got)
	}
}

func TestSecureSourcesDiffer(t *testing.T) {
	plan := Plan{Positions: 1 << 30, Count: 8}
	if a, b := plan.Draw(Secure()), plan.Draw(Secure()); len(a) != 8 || slices.Equal(a, b) {
		t.Errorf("drew %v and %v", a, b)
	}
}

func TestInvalidPlansAreNamedAndDrawNothing(t *testing.T) {
	for plan, want := range map[Plan]string{
		{0, 1, false}:           "positions: 0",
		{10, 0, false}:          "count: 0",
		{10, -1, true}:          "count: -1",
		{10, 11, false}:         "use at most 10",
		{10, math.MaxInt, true}: "too many",
	} {
		if err := plan.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", plan, err, want)
		}
		if drawn := plan.Draw(Secure()); drawn != nil {
			t.Errorf("%+v drew %v", plan, drawn)
		}
	}
}

func BenchmarkDrawer(b *testing.B) {
	for _, plan := range []Plan{{890, 20, false}, {890, 20, true}, {890, 118, false}, {8192, 288, false}, {8192, 20, false}} {
		b.Run(fmt.Sprintf("%dof%d/replacement=%t", plan.Count, plan.Positions, plan.Replacement), func(b *testing.B) {
			drawer, src := NewDrawer(plan), new(rand.PCG)
			for node := uint64(0); b.Loop(); node++ {
				*src = Stream(7, node, 1)
				drawer.Draw(src)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*plan.Count), "ns/position")
		})
	}
}
