package pcmt_test

import (
	"math"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// The paper's lemmas about codes are in package polar.

// The lemma: the proofs of a share of the base layer carry at least that share of
// every layer. It holds where no layer is punctured.
func TestLemmaRepetition(t *testing.T) {
	f := newFixture(t, pcmt.Params{K: 64, Rate: 0.5, Q: 4, Layers: 4, SymbolSize: 1, Variant: pcmt.Naive})
	block, base := must(f.Build(f.payload)), scheme.Base(f)
	for round := range 300 {
		// Random sets cover far more than the lemma says; the worst are those around hidden symbols.
		hidden := f.randomSet(float64(round) / 1000)
		symbols := members(f.serve(hidden)[:base.N])
		pool := f.receive(t, block.Root(), symbols, must(block.Batch(symbols)))
		for j, layer := range f.Layers() {
			held := 0
			for position := range layer.N {
				if pool.Has(layer.Offset + position) {
					held++
				}
			}
			if held*base.N < len(symbols)*layer.N {
				t.Fatalf("%d of %d base symbols carry only %d of %d in layer %d", len(symbols), base.N, held, layer.N, j+1)
			}
		}
	}
}

// With puncturing the lemma holds only roughly, and the floor takes its place.
func TestTheFloorBoundsEveryStallingSet(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		for j, layer := range f.Layers() {
			fewest := math.MaxInt
			subsets(layer.N, min(layer.Threshold, 4), func(positions []int) {
				// Larger thresholds are too many to try whole, so the rest is drawn.
				hidden := f.hide(j+1, positions...)
				for len(members(hidden)) < layer.Threshold {
					hidden[layer.Offset+f.rng.IntN(layer.N)] = true
				}
				fewest = min(fewest, len(members(f.Unservable(hidden)[:scheme.Base(f).N])))
			})
			if layer.Floor < 1 || fewest < layer.Floor {
				t.Errorf("layer %d has the floor %d, and a set that touches %d base positions", j+1, layer.Floor, fewest)
			}
			if layer.N > 20 {
				break
			}
		}
	})
}
