package elimination_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pcmtnet/pcmtnet/internal/coding/elimination"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/pcmt/polar"
)

// span is a plain basis of bit vectors, by their highest bit.
type span map[int]*big.Int

// add reports whether the vector raised the rank.
func (s span) add(v *big.Int, keep bool) bool {
	for v.Sign() != 0 {
		other := s[v.BitLen()]
		if other == nil {
			if keep {
				s[v.BitLen()] = v
			}
			return true
		}
		v.Xor(v, other)
	}
	return false
}

func bitsOf(members ...int32) *big.Int {
	v := new(big.Int)
	for _, member := range members {
		v.SetBit(v, int(member), 1)
	}
	return v
}

// determinedByRank marks the symbols that add nothing to the rank of the checks and the held symbols.
func determinedByRank(g *graph.Graph, held []bool) []bool {
	equations := span{}
	for _, symbol := range sets.Members(held) {
		equations.add(bitsOf(int32(symbol)), true)
	}
	for check := range g.Checks() {
		equations.add(bitsOf(g.Check(check)...), true)
	}
	determined := make([]bool, g.Symbols())
	for symbol := range determined {
		determined[symbol] = !equations.add(bitsOf(int32(symbol)), false)
	}
	return determined
}

func determined(u *elimination.Unknowns, symbols int) []bool {
	set := make([]bool, symbols)
	for symbol := range set {
		set[symbol] = u.Determined(symbol)
	}
	return set
}

func polarGraph(t rapid.TB, freeze func(length, k int) (*polar.Code, error), length, k int) *graph.Graph {
	code, err := freeze(length, k)
	if err != nil {
		t.Fatal(err)
	}
	g, err := code.Graph()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// drawCode returns a polar code or random sparse checks, and 64 of its words side by side.
func drawCode(t *rapid.T, random *rand.Rand) (*graph.Graph, []uint64) {
	n := rapid.IntRange(2, 100).Draw(t, "length")
	k := rapid.IntRange(1, n-1).Draw(t, "k")
	var g *graph.Graph
	switch rapid.SampledFrom([]string{"pruned", "unpruned", "naive", "sparse"}).Draw(t, "family") {
	case "pruned":
		g = polarGraph(t, polar.SEF, n, k).Prune()
	case "unpruned":
		g = polarGraph(t, polar.SEF, n, k)
	case "naive":
		g = polarGraph(t, polar.Naive, n, k)
	default:
		return drawSparse(t, random, n, k)
	}
	return g, encode(g, k, random)
}

func encode(g *graph.Graph, k int, random *rand.Rand) []uint64 {
	words := make([]uint64, g.Variables())
	for position := range k {
		words[position] = random.Uint64()
	}
	for _, step := range g.Order(sets.All(k)) {
		if step.Variable != graph.None {
			words[step.Variable] = sumOf(words, g.Check(int(step.Check)))
		}
	}
	return words
}

// drawSparse has wide checks, and some that follow from others.
func drawSparse(t *rapid.T, random *rand.Rand, n, k int) (*graph.Graph, []uint64) {
	var checks [][]int32
	for parity := k; parity < n; parity++ {
		check := []int32{int32(parity)}
		for _, v := range random.Perm(parity)[:random.IntN(min(parity, 7)+1)] {
			check = append(check, int32(v))
		}
		if checks = append(checks, check); random.IntN(10) == 0 {
			checks = append(checks, check)
		}
	}
	g, err := graph.New(n, n, slices.Values(checks))
	if err != nil {
		t.Fatal(err)
	}
	return g, encode(g, k, random)
}

func sumOf(values []uint64, variables []int32) (sum uint64) {
	for _, v := range variables {
		sum ^= values[v]
	}
	return sum
}

// checkSums runs the sums for all variables, and sees that they give a codeword that is right where it must be.
func checkSums(t rapid.TB, g *graph.Graph, system *elimination.System, words []uint64, held, determined []bool) {
	values := map[int32]uint64{}
	for _, symbol := range sets.Members(held) {
		values[int32(symbol)] = words[symbol]
	}
	all := make([]int32, g.Variables())
	for v := range all {
		all[v] = int32(v)
	}
	for _, sum := range system.Sums(all) {
		var value uint64
		for _, source := range sum.Sources {
			if _, ok := values[source]; !ok {
				t.Fatalf("%d is read before it is set", source)
			}
			value ^= values[source]
		}
		if _, ok := values[sum.Target]; ok {
			t.Fatalf("%d is set twice", sum.Target)
		}
		values[sum.Target] = value
	}
	got := make([]uint64, g.Variables())
	for v := range got {
		if got[v] = values[int32(v)]; v < len(determined) && determined[v] && got[v] != words[v] {
			t.Fatalf("symbol %d is computed wrongly", v)
		}
	}
	for check := range g.Checks() {
		if sumOf(got, g.Check(check)) != 0 {
			t.Fatalf("the values break check %d", check)
		}
	}
}

func TestJustWhatTheRankAllowsIsDetermined(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		g, words := drawCode(t, random)
		order := random.Perm(g.Symbols())
		first := random.IntN(len(order) + 1)
		held := sets.Of(order[:first], len(order))
		system, want := elimination.New(g, held), determinedByRank(g, held)
		unknowns := system.Unknowns()
		if got := determined(unknowns, len(held)); !slices.Equal(got, want) {
			t.Fatalf("%v determine %v, want %v", sets.Members(held), sets.Members(got), sets.Members(want))
		}
		checkSums(t, g, system, words, held, want)

		for _, symbol := range order[first:min(first+12, len(order))] {
			held[symbol] = true
			after := determinedByRank(g, held)
			if got, fresh := unknowns.Add(symbol), sets.Without(sets.Members(after), want); !slices.Equal(got, fresh) {
				t.Fatalf("adding %d determines %v, want %v", symbol, got, fresh)
			}
			want = after
		}
	})
}

// These have more inactive variables, and more free ones, than one ignore the graph carries.
func TestSystemsOfManyColumns(t *testing.T) {
	g, random := polarGraph(t, polar.SEF, 2048, 1024).Prune(), rand.New(rand.NewPCG(1, 1))
	words := encode(g, 1024, random)
	for _, count := range []int{0, 400, 1000} {
		held := sets.Of(random.Perm(g.Symbols())[:count], g.Symbols())
		system, want := elimination.New(g, held), determinedByRank(g, held)
		if !slices.Equal(determined(system.Unknowns(), len(held)), want) {
			t.Errorf("%d held symbols determine other ones than their rank says", count)
		}
		if count < 1000 && system.Inactive() <= 512 {
			t.Errorf("%d held symbols leave only %d variables inactive", count, system.Inactive())
		}
		checkSums(t, g, system, words, held, want)
	}
}
