package sampling

import (
	"math"
	"math/bits"
	"testing"
)

func TestNodesToRecoverMatchesTheVectors(t *testing.T) {
	type coverage struct {
		N, Threshold, Samples int
		Failure               float64
		LightNodes            int `json:"light_nodes"`
	}
	for _, c := range vectors[coverage](t, "coverage.json") {
		plan := Plan{Positions: c.N, Count: c.Samples}
		if got, err := NodesToRecover(plan, c.Threshold, c.Failure); err != nil || got != c.LightNodes {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
		fewer, enough := RecoveryOdds(plan, c.Threshold, c.LightNodes-1), RecoveryOdds(plan, c.Threshold, c.LightNodes)
		if fewer >= 1-c.Failure || enough < 1-c.Failure {
			t.Errorf("%+v: the odds step from %v to %v", c, fewer, enough)
		}
	}
}

func TestCoverageMatchesEnumeration(t *testing.T) {
	for _, plan := range smallPlans() {
		draws := allDraws(plan)
		seen := make([]float64, 1<<plan.Positions) // the odds of each union
		seen[0] = 1
		for nodes := range 9 {
			for threshold := 1; threshold <= plan.Positions; threshold++ {
				checkCoverage(t, plan, threshold, nodes, seen)
			}
			next := make([]float64, len(seen))
			for union, odds := range seen {
				for _, draw := range draws {
					next[uint(union)|draw] += odds / float64(len(draws))
				}
			}
			seen = next
		}
	}
}

func checkCoverage(t *testing.T, plan Plan, threshold, nodes int, seen []float64) {
	t.Helper()
	var recovered, short float64
	for union, odds := range seen {
		if plan.Positions-bits.OnesCount(uint(union)) < threshold {
			recovered += odds
		} else {
			short += odds
		}
	}
	gotRecovered, gotShort := RecoveryOdds(plan, threshold, nodes), math.Exp(logShortfall(plan, threshold, nodes))
	if !near(gotRecovered, recovered, 1e-10) || !near(gotShort, short, 1e-10) {
		t.Errorf("%+v, threshold %d, %d nodes: got odds %v and %v, want %v and %v", plan, threshold, nodes, gotRecovered, gotShort, recovered, short)
	}
	const failure = 0.0123
	if needed, err := NodesToRecover(plan, threshold, failure); err != nil || (needed <= nodes) != (short <= failure) {
		t.Errorf("%+v, threshold %d: needs %d nodes (%v), but %d fail with odds %v", plan, threshold, needed, err, nodes, short)
	}
}

func TestRealDrawsRecoverAtThePredictedRate(t *testing.T) {
	const threshold, nodes, trials = 8, 24, 4000
	plan, recovered := Plan{Positions: 100, Count: 10}, int64(0)
	for slot := range uint64(trials) {
		seen := map[int]bool{}
		for node := range uint64(nodes) {
			for _, position := range plan.Draw(stream(3, node, slot)) {
				seen[position] = true
			}
		}
		if plan.Positions-len(seen) < threshold {
			recovered++
		}
	}
	for n := nodes - 1; n <= nodes+1; n++ {
		if p := BinomialTest(recovered, trials, RecoveryOdds(plan, threshold, n)); (p > 1e-3) != (n == nodes) {
			t.Errorf("%d of %d recovered: p = %g at the odds for %d nodes", recovered, trials, p, n)
		}
	}
}

func TestCoverageAtTheExtremes(t *testing.T) {
	plan := Plan{Positions: 890, Count: 30}
	if got := RecoveryOdds(plan, 32, math.MaxInt32); got != 1 {
		t.Errorf("countless nodes recover with odds %v", got)
	}
	if got := RecoveryOdds(plan, 32, 28); got != 0 {
		t.Errorf("nodes with too few samples between them recover with odds %v", got)
	}
	// Two positions stay short of one only while all nodes agree: 2^(1-nodes).
	for _, halvings := range []int{3, 1000} {
		if got, err := NodesToRecover(Plan{Positions: 2, Count: 1}, 1, math.Ldexp(1, -halvings)); err != nil || got != halvings+1 {
			t.Errorf("failure 2^-%d: got %d nodes, %v", halvings, got, err)
		}
	}
}
