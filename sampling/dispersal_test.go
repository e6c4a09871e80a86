package sampling

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"testing"
)

func TestDispersalSymbolsMatchesTheVectors(t *testing.T) {
	for _, tree := range vectors[treeVector](t, "trees.json")[:3] {
		got, err := DispersalSymbols(tree.positions(), tree.Paper.MuMin, 400, 0.02, 1e-8)
		if err != nil || got != tree.Paper.DispersalSymbols {
			t.Errorf("K = %d: got %d (%v), want %d", tree.K, got, err, tree.Paper.DispersalSymbols)
		}
	}
}

// paperLogShortfall evaluates the paper's alternating sum in exact integers.
func paperLogShortfall(positions, threshold, symbols, group int) float64 {
	choose := func(n, k int) *big.Int { return new(big.Int).Binomial(int64(n), int64(k)) }
	ways := func(among int) *big.Int {
		return new(big.Int).Exp(choose(among, symbols), big.NewInt(int64(group)), nil)
	}
	sum := new(big.Int)
	for j := symbols; j <= positions-threshold; j++ {
		term := ways(j)
		term.Mul(term, choose(positions, j)).Mul(term, choose(positions-j-1, threshold-1))
		sum.Sub(term, sum) // which leaves the last term positive
	}
	odds := new(big.Float).Quo(new(big.Float).SetInt(sum), new(big.Float).SetInt(ways(positions)))
	exponent := odds.MantExp(odds)
	mantissa, _ := odds.Float64()
	return math.Log(mantissa) + float64(exponent)*math.Ln2
}

func TestDispersalSymbolsIsTheLeastThatMeetsThePapersBound(t *testing.T) {
	for _, c := range []struct {
		positions, threshold, nodes int
		gamma                       float64
		group                       int
		failure                     float64
	}{
		{128, 16, 400, 0.02, 8, 1e-8},
		{128, 1, 400, 0.02, 8, 1e-8},
		{256, 81, 100, 0.07, 7, 1e-3},
		{54, 8, 10, 0.25, 3, 1e-8},
		{54, 8, 50, 0.02, 1, 1e-8},
		{54, 8, 20, 1, 20, 0.9},
		{13, 4, 10, 0.2, 2, 1e-8},
		{100, 10, 3000, 0.2, 600, 1e-8}, // odds of e^-1500, far below any float64
	} {
		symbols, err := DispersalSymbols(c.positions, c.threshold, c.nodes, c.gamma, c.failure)
		if err != nil {
			t.Fatal(err)
		}
		share, logGroups := float64(c.group)/float64(c.nodes), 0.0
		if share < 1 {
			logGroups = -float64(c.nodes) * (share*math.Log(share) + (1-share)*math.Log(1-share))
		}
		for _, g := range []int{symbols - 1, symbols} {
			want := paperLogShortfall(c.positions, c.threshold, g, c.group)
			if got := logShortfall(Plan{Positions: c.positions, Count: g}, c.threshold, c.group); got != want && math.Abs(got-want) > 1e-9 || math.IsNaN(got) {
				t.Errorf("%+v with %d symbols: log odds %v, want %v", c, g, got, want)
			}
			if met := logGroups+want <= math.Log(c.failure); met != (g == symbols) {
				t.Errorf("%+v: got %d symbols, but for %d the bound is met: %t", c, symbols, g, met)
			}
		}
	}
}

// The paper's first dispersal lemma: if proofs repeat upper symbols evenly, then
// leaving fewer than mu_min base symbols unseen leaves every layer below its threshold.
func TestLemmaCoveringTheBaseCoversEveryLayer(t *testing.T) {
	for _, tree := range vectors[treeVector](t, "trees.json") {
		positions, muMin := tree.positions(), math.MaxInt
		for _, layer := range tree.Layers {
			muMin = min(muMin, (layer.Threshold-1)*positions/layer.N+1)
		}
		if muMin != tree.Paper.MuMin {
			t.Errorf("K = %d: mu_min is %d, want %d", tree.K, muMin, tree.Paper.MuMin)
		}
		// The repetition property: a share of the base brings that share of a layer.
		covers := func(unseen int) bool {
			for _, layer := range tree.Layers {
				received := ((positions-unseen)*layer.N + positions - 1) / positions
				if received <= layer.N-layer.Threshold {
					return false
				}
			}
			return true
		}
		if !covers(muMin - 1) {
			t.Errorf("K = %d: %d unseen base symbols can stall a layer", tree.K, muMin-1)
		}
		if covers(tree.Layers[len(tree.Layers)-1].Threshold) {
			t.Errorf("K = %d: the base layer's own threshold does not stall it", tree.K)
		}
	}
}

// The second: a random dispersal leaves some group short no more often than the bound says.
func TestLemmaRandomDispersalFailsWithinTheBound(t *testing.T) {
	const positions, threshold, nodes, failure, trials = 60, 8, 8, 0.05, 4000
	symbols, err := DispersalSymbols(positions, threshold, nodes, 0.25, failure)
	if err != nil {
		t.Fatal(err)
	}
	failureRate := func(symbols int) (low, high float64) {
		failed := int64(0)
		for slot := range uint64(trials) {
			var held [nodes]uint64
			worst := positions
			for node := range held {
				for _, position := range (Plan{Positions: positions, Count: symbols}).Draw(stream(5, uint64(node), slot)) {
					held[node] |= 1 << position
				}
				for _, other := range held[:node] {
					worst = min(worst, bits.OnesCount64(held[node]|other))
				}
			}
			if positions-worst >= threshold {
				failed++
			}
		}
		return Wilson(failed, trials)
	}
	if _, high := failureRate(symbols); high > failure {
		t.Errorf("%d symbols fail at a rate of up to %v", symbols, high)
	}
	if low, _ := failureRate(symbols - 3); low < failure {
		t.Errorf("%d symbols would do as well as %d: they fail at a rate from %v", symbols-3, symbols, low)
	}
}

func BenchmarkDispersalSymbols(b *testing.B) {
	for _, c := range [][2]int{{890, 32}, {8192, 128}, {131072, 512}} {
		b.Run(fmt.Sprint(c[0]), func(b *testing.B) {
			for b.Loop() {
				if _, err := DispersalSymbols(c[0], c[1], 400, 0.02, 1e-8); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
