package polar

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

// These tests follow the paper's lemmas about codes. Those about trees are in package pcmt.

// withRows returns the code whose information rows are the set bits of mask.
func withRows(length int, mask uint64) *Code {
	return newCode(length, length, positionsOf(mask))
}

func positionsOf(mask uint64) (positions []int) {
	for ; mask != 0; mask &= mask - 1 {
		positions = append(positions, bits.TrailingZeros64(mask))
	}
	return positions
}

// encode peels random data through the graph, on symbols of one word.
func encode(t *testing.T, g *graph.Graph, k int, rng *rand.Rand) []uint64 {
	t.Helper()
	values, held := make([]uint64, g.Variables()), slices.Repeat([]bool{true}, k)
	for i := range k {
		values[i] = rng.Uint64()
	}
	if slices.Contains(g.Peel(held), false) {
		t.Fatal("the peeling encoder stalls")
	}
	for _, step := range g.Order(held) {
		var sum uint64
		for _, v := range g.Check(int(step.Check)) {
			sum ^= values[v]
		}
		if step.Variable != graph.None {
			values[step.Variable] = sum
		} else if sum != 0 {
			t.Fatalf("the encoder breaks check %d", step.Check)
		}
	}
	return values
}

func TestLemmaThePeelingEncoderGivesACodewordForAnyInformationSet(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for round := range 2000 {
		length, mask := 8, uint64(round) // first every set of eight rows
		if round >= 256 {
			length = 2 + rng.IntN(62)
			mask = rng.Uint64N(1 << length)
		}
		code := withRows(length, mask)
		for _, g := range []*graph.Graph{must(code.Graph()), must(code.Graph()).Prune()} {
			values := encode(t, g, bits.OnesCount64(mask), rng)
			// The polar transform is its own inverse, and must take a codeword to zero on frozen rows.
			for _, frozen := range positionsOf(^mask & (1<<length - 1)) {
				var sum uint64
				for row := range length {
					if row&frozen == frozen {
						sum ^= values[code.position[row]]
					}
				}
				if sum != 0 {
					t.Fatalf("with rows %b of %d, frozen row %d is not zero", mask, length, frozen)
				}
			}
		}
	}
}

func TestLemmaEveryStoppingSetHoldsAFullRow(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	stoppingSets := 0
	for range 3000 {
		length := 2 + rng.IntN(40)
		code := withRows(length, 1<<length-1)
		g := must(code.Graph())
		held, odds := make([]bool, g.Variables()), rng.Float64()/2
		for v := range held {
			held[v] = rng.Float64() < odds
		}
		known := g.Peel(held) // what is not known is a stopping set
		if !slices.Contains(known, false) {
			continue
		}
		stoppingSets++
		touched := make([]bool, length)
		for row := range length {
			for column := range code.stages + 1 {
				touched[row] = touched[row] || known[code.variable(column, row)]
			}
		}
		if !slices.Contains(touched, false) {
			t.Fatalf("a stopping set of length %d holds no full row", length)
		}
	}
	if stoppingSets < 1000 {
		t.Errorf("only %d stopping sets came up", stoppingSets)
	}
}

// expectThreshold tries every set of one less than the threshold, and the smallest trees.
func expectThreshold(t *testing.T, code *Code) {
	t.Helper()
	g, trees := must(code.Graph()).Prune(), 0
	for mask := range uint64(1) << code.Length() {
		if bits.OnesCount64(mask) == code.Threshold()-1 && stalls(g, positionsOf(mask)) {
			t.Fatalf("rows %v of %d stall without %v", code.information, code.Length(), positionsOf(mask))
		}
	}
	for tree := range code.SmallestStoppingTrees() {
		if trees++; len(tree) != code.Threshold() || !stalls(g, tree) {
			t.Fatalf("rows %v of %d do not stall without %v", code.information, code.Length(), tree)
		}
	}
	if trees == 0 {
		t.Fatalf("rows %v of %d have no smallest tree", code.information, code.Length())
	}
}

func TestLemmaTheSmallestStoppingSetIsAStoppingTree(t *testing.T) {
	sizes := []int{1} // the Kronecker power of (1, 2)
	for range 3 {
		for _, size := range slices.Clone(sizes) {
			sizes = append(sizes, 2*size)
		}
	}
	for mask := uint64(1); mask < 256; mask++ {
		code := withRows(8, mask)
		g := must(code.Graph())
		for _, row := range code.information {
			if tree := code.StoppingTree(row); len(tree) != sizes[row] || peelWithout(g, tree)[code.variable(0, row)] {
				t.Fatalf("with rows %b, %v is not the stopping tree of row %d", mask, tree, row)
			}
		}
		expectThreshold(t, code)
	}
}

func TestLemmaFrozenRowsAtTheEndAreZeroAndInNoStoppingSet(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for range 500 {
		kept := 1 + rng.IntN(31)
		code := withRows(32, rng.Uint64N(1<<kept))
		g := must(code.Graph())
		values, known := encode(t, g, len(code.information), rng), g.Peel(nil)
		for row := kept; row < 32; row++ {
			for column := range code.stages + 1 {
				if v := code.variable(column, row); values[v] != 0 || !known[v] {
					t.Fatalf("with rows %v, column %d of row %d is not known to be zero", code.information, column, row)
				}
			}
		}
	}
}

func TestLemmaTheThresholdIsThatOfTheSmallestInformationRow(t *testing.T) {
	forCodes(16, func(code *Code, _ int) { expectThreshold(t, code) })
	expectThreshold(t, must(SEF(24, 6))) // threshold 8
}

func TestSEFHasTheThresholdOfNaiveFreezingAndIsNoLonger(t *testing.T) {
	for length := 2; length <= 130; length++ {
		var sizes []int
		for row := range length {
			sizes = append(sizes, 1<<rowWeight(row))
		}
		slices.Sort(sizes)
		for k := 1; k < length; k++ {
			sef, naive := must(SEF(length, k)), must(Naive(length, k))
			if best := sizes[length-k]; sef.Threshold() != best || naive.Threshold() != best ||
				sef.Length() > length || naive.Length() != length || len(sef.information) != k || len(naive.information) != k {
				t.Fatalf("(%d, %d) should reach %d; SEF gives %+v and naive freezing %+v", length, k, best, sef, naive)
			}
		}
	}
}

// The lemma says that ln(uncoded failure / coded failure) grows like the root of K.
func TestLemmaTheGainOverAnUncodedTreeScalesWithRootK(t *testing.T) {
	const rate, share = 0.5, 1.0 / 3 // a light node downloads a third of the block
	for k := 64; k <= 1<<18; k *= 2 {
		code, samples := must(SEF(2*k, k)), math.Floor(float64(k)*share)
		gain := samples * (math.Log1p(-1/float64(k)) - math.Log1p(-float64(code.Threshold())/float64(code.Length())))
		// The paper's proof has the limit 2 * share * sqrt(rate), and rounding the
		// threshold down to a power of two costs at most half of that.
		if scaled := gain / math.Sqrt(float64(k)); scaled < share*math.Sqrt(rate) {
			t.Errorf("at K = %d the gain is only %.3f times the root of K", k, scaled)
		}
	}
}
