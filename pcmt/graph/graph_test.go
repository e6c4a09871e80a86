package graph_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

func TestNewRefusesBadGraphs(t *testing.T) {
	for name, c := range map[string]struct {
		symbols, variables int
		check              []int32
	}{
		"negative symbols":            {-1, 2, []int32{0}},
		"more symbols than variables": {3, 2, []int32{0}},
		"an empty check":              {2, 2, nil},
		"a negative variable":         {2, 2, []int32{-1}},
		"a variable past the end":     {2, 2, []int32{2}},
		"a variable twice":            {2, 2, []int32{1, 0, 1}},
	} {
		if _, err := graph.New(c.symbols, c.variables, slices.Values([][]int32{c.check})); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestNumbersOutOfRangeGiveNothing(t *testing.T) {
	for _, g := range []*graph.Graph{{}, randomGraph(t, rand.New(rand.NewPCG(1, 0)))} {
		if g.Check(-1) != nil || g.Check(g.Checks()) != nil || g.ChecksOf(-1) != nil || g.ChecksOf(g.Variables()) != nil {
			t.Error("something was found out of range")
		}
		if known := g.Peel(make([]bool, 100)); len(known) != g.Variables() {
			t.Errorf("peeling reports on %d of %d variables", len(known), g.Variables())
		}
	}
}

// randomGraph has 4 symbols among 10 variables.
func randomGraph(t *testing.T, rng *rand.Rand) *graph.Graph {
	t.Helper()
	checks := make([][]int32, 3+rng.IntN(6))
	for i := range checks {
		for _, v := range rng.Perm(10)[:1+rng.IntN(4)] {
			checks[i] = append(checks[i], int32(v))
		}
	}
	g, err := graph.New(4, 10, slices.Values(checks))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func unknownIn(check []int32, known []bool) []int32 {
	return slices.DeleteFunc(slices.Clone(check), func(v int32) bool { return known[v] })
}

func heldSymbols(mask int) []bool { return []bool{mask&1 != 0, mask&2 != 0, mask&4 != 0, mask&8 != 0} }

func TestOrderIsSoundAndComplete(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for range 2000 {
		g, held := randomGraph(t, rng), heldSymbols(rng.Int())
		known, used := append(slices.Clone(held), make([]bool, 6)...), map[int]bool{}
		for _, step := range g.Order(held) {
			var want []int32
			if step.Variable != graph.None {
				want = []int32{step.Variable}
			}
			if got := unknownIn(g.Check(int(step.Check)), known); used[int(step.Check)] || !slices.Equal(got, want) {
				t.Fatalf("step %+v comes twice, or while %v are unknown", step, got)
			}
			if used[int(step.Check)] = true; step.Variable != graph.None {
				known[step.Variable] = true
			}
		}
		for check := range g.Checks() {
			if !used[check] && len(unknownIn(g.Check(check), known)) < 2 {
				t.Fatalf("check %d was left unused", check)
			}
		}
		if got := g.Peel(held); !slices.Equal(got, known) {
			t.Fatalf("Peel knows %v, and Order %v", got, known)
		}
	}
}

func TestAPeelerKnowsWhatPeelingAllAtOnceDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for range 2000 {
		g, held := randomGraph(t, rng), heldSymbols(rng.Int())
		peeler := g.NewPeeler(held)
		held = append(held, make([]bool, len(peeler.Known())-len(held))...)
		for range 4 {
			variable := rng.IntN(len(held)+2) - 1
			if peeler.Add(variable); variable >= 0 && variable < len(held) {
				held[variable] = true
			}
			if want := g.Peel(held); !slices.Equal(peeler.Known(), want) {
				t.Fatalf("with %v it knows %v, want %v", held, peeler.Known(), want)
			}
		}
	}
}

// codewords marks the values of the symbols that some solution of all checks has.
func codewords(g *graph.Graph) (words [16]bool) {
	masks := make([]uint, g.Checks())
	for check := range masks {
		for _, v := range g.Check(check) {
			masks[check] |= 1 << v
		}
	}
	for values := range uint(1) << g.Variables() {
		if !slices.ContainsFunc(masks, func(mask uint) bool { return bits.OnesCount(mask&values)%2 == 1 }) {
			words[values%16] = true
		}
	}
	return words
}

func TestPruningKeepsTheCodeOfAnyGraph(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for round := range 2000 {
		g := randomGraph(t, rng)
		pruned := g.Prune()
		if codewords(g) != codewords(pruned) {
			t.Fatalf("round %d: the code changed", round)
		}
		for check := range pruned.Checks() {
			if members := pruned.Check(check); len(members) <= 2 && members[len(members)-1] >= 4 {
				t.Fatalf("round %d: the check %v is left", round, members)
			}
		}
		for mask := range 16 {
			before, after := g.Peel(heldSymbols(mask)), pruned.Peel(heldSymbols(mask))
			for symbol := range 4 {
				if before[symbol] && !after[symbol] {
					t.Fatalf("round %d: peeling no longer finds symbol %d", round, symbol)
				}
			}
		}
	}
}
