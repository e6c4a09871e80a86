package sampling

import (
	"encoding/json"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type layerVector struct{ N, Threshold, Floor int }

type treeVector struct {
	K, Samples int
	Failure    float64
	Layers     []layerVector
	Paper      struct {
		Samples          int
		MuMin            int `json:"mu_min"`
		DispersalSymbols int `json:"dispersal_symbols"`
	}
}

func (v treeVector) positions() int { return v.Layers[len(v.Layers)-1].N }

func vectors[T any](t *testing.T, name string) (list []T) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &list); err != nil || len(list) == 0 {
		t.Fatalf("%s has %d entries: %v", name, len(list), err)
	}
	return list
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

// allDraws lists every equally likely outcome of a small plan, as sets of bits.
func allDraws(plan Plan) []uint {
	draws := []uint{0}
	for range plan.Count {
		var longer []uint
		for _, draw := range draws {
			for position := range plan.Positions {
				if plan.Replacement || position >= bits.Len(draw) {
					longer = append(longer, draw|1<<position)
				}
			}
		}
		draws = longer
	}
	return draws
}

func smallPlans() (plans []Plan) {
	for positions := 1; positions <= 7; positions++ {
		for count := 1; count <= positions; count++ {
			plans = append(plans, Plan{positions, count, false})
		}
		for count := 1; count <= 4; count++ {
			plans = append(plans, Plan{positions, count, true})
		}
	}
	return plans
}

func TestDetectionMatchesEnumeration(t *testing.T) {
	for _, plan := range smallPlans() {
		draws := allDraws(plan)
		for unservable := range plan.Positions + 1 {
			met := 0
			for _, draw := range draws {
				if bits.TrailingZeros(draw) < unservable {
					met++
				}
			}
			want := float64(met) / float64(len(draws))
			if got := plan.Detection(unservable); !near(got, want, 1e-14) || math.Signbit(got) || want == 1 && got != 1 {
				t.Errorf("%+v with %d unservable: got %v, want %v", plan, unservable, got, want)
			}
		}
	}
}

func TestDrawsDetectAtTheirOwnRateAndNotAtTheOther(t *testing.T) {
	const trials, unservable = 200_000, 32
	for _, replacement := range []bool{false, true} {
		plan, other := Plan{890, 30, replacement}, Plan{890, 30, !replacement}
		drawer, hits := NewDrawer(plan), int64(0)
		for node := range uint64(trials) {
			// Floyd's algorithm treats the highest positions apart, so hide those.
			for _, position := range drawer.Draw(stream(1, node, 0)) {
				if position >= plan.Positions-unservable {
					hits++
					break
				}
			}
		}
		own, wrong := BinomialTest(hits, trials, plan.Detection(unservable)), BinomialTest(hits, trials, other.Detection(unservable))
		if own < 1e-3 || wrong > 1e-4 {
			t.Errorf("%+v: %d hits give p = %g at its own rate and %g at the other", plan, hits, own, wrong)
		}
	}
}

func TestSamplesForMatchesTheVectors(t *testing.T) {
	for _, tree := range vectors[treeVector](t, "trees.json") {
		floor, paper := math.MaxInt, 0
		for _, layer := range tree.Layers {
			floor = min(floor, layer.Floor)
			samples, err := SamplesFor(layer.N, layer.Threshold, tree.Failure, true)
			if err != nil {
				t.Fatal(err)
			}
			paper = max(paper, samples)
		}
		got, err := SamplesFor(tree.positions(), floor, tree.Failure, false)
		if err != nil || got != tree.Samples || paper != tree.Paper.Samples {
			t.Errorf("K = %d: got %d distinct and %d repeated samples (%v), want %d and %d", tree.K, got, paper, err, tree.Samples, tree.Paper.Samples)
		}
	}
}

func TestSamplesForAtTheEdges(t *testing.T) {
	for _, c := range []struct {
		positions, unservable int
		failure               float64
		replacement           bool
		want                  int
	}{
		{100, 1, 0.01, false, 99},
		{1000, 1, 1 - 0.9, false, 900},
		{1_000_000, 1, 0.01, false, 990_000},
		{2, 1, 0.125, true, 3},
		{10, 1, 0.001, true, 66},
		{10, 10, 0.01, true, 1},
		{10, 10, 0.01, false, 1},
		{10, 3, 0, false, 8},
		{10, 3, 1e-300, false, 8},
	} {
		if got, err := SamplesFor(c.positions, c.unservable, c.failure, c.replacement); err != nil || got != c.want {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
	}
}

func TestErrorsStartWithTheArgumentAtFault(t *testing.T) {
	errOf := func(_ int, err error) error { return err }
	plan := Plan{Positions: 10, Count: 2}
	for i, c := range []struct {
		key string
		err error
	}{
		{"positions", errOf(SamplesFor(0, 1, 0.01, false))},
		{"unservable", errOf(SamplesFor(10, 0, 0.01, false))},
		{"unservable", errOf(SamplesFor(10, 11, 0.01, true))},
		{"failure", errOf(SamplesFor(10, 1, 0, true))},
		{"failure", errOf(SamplesFor(10, 1, 1, false))},
		{"failure", errOf(SamplesFor(10, 1, math.NaN(), false))},
		{"failure", errOf(SamplesFor(math.MaxInt, 1, 0.01, true))},
		{"count", errOf(NodesToRecover(Plan{Positions: 10}, 1, 0.01))},
		{"threshold", errOf(NodesToRecover(plan, 0, 0.01))},
		{"failure", errOf(NodesToRecover(plan, 1, 0))},
		{"threshold", errOf(DispersalSymbols(10, 11, 400, 0.02, 0.01))},
		{"nodes", errOf(DispersalSymbols(10, 2, 49, 0.02, 0.01))},
		{"gamma", errOf(DispersalSymbols(10, 2, 400, 1.5, 0.01))},
		{"gamma", errOf(DispersalSymbols(10, 2, 400, math.NaN(), 0.01))},
		{"failure", errOf(DispersalSymbols(10, 2, 400, 0.02, -1))},
	} {
		if c.err == nil || !strings.HasPrefix(c.err.Error(), c.key+": ") {
			t.Errorf("case %d: got %v, want an error about %s", i, c.err, c.key)
		}
	}
}

func TestOddsWithoutAnAnswerAreNaN(t *testing.T) {
	plan := Plan{Positions: 10, Count: 2}
	low, high := Wilson(3, 2)
	for i, odds := range []float64{
		plan.Detection(-1), plan.Detection(11), Plan{10, 11, false}.Detection(1), Plan{}.Detection(0),
		RecoveryOdds(plan, 0, 1), RecoveryOdds(plan, 1, -1), low, high,
		BinomialTest(3, 2, 0.5), BinomialTest(-1, 2, 0.5), BinomialTest(1, 2, 1.5), BinomialTest(1, 2, math.NaN()),
	} {
		if !math.IsNaN(odds) {
			t.Errorf("case %d: got %v", i, odds)
		}
	}
}
