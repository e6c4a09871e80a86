package pcmt_test

import (
	"bytes"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/pcmt/polar"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestLessThanTheThresholdAlwaysDecodes(t *testing.T) {
	forShapes(t, []pcmt.Params{smallShapes[0], smallShapes[2], smallShapes[5], smallShapes[6]}, func(t *testing.T, f fixture) {
		block := must(f.Build(f.payload))
		for j, layer := range f.Layers() {
			subsets(layer.N, min(layer.Threshold-1, 3), func(positions []int) {
				// Lower layers then lack what would reveal these, so only this layer is sure.
				if got := f.decode(t, block, f.serve(f.hide(j+1, positions...))); got.State != scheme.Decoded && got.Layer <= j+1 {
					t.Fatalf("hiding %v of layer %d ends in %+v", positions, j+1, got.Outcome)
				}
			})
		}
	})
}

// Every set of one symbol less than the threshold, in codes with thresholds up to 8.
func TestEverySetBelowTheThresholdDecodesInShortCodes(t *testing.T) {
	var shapes []pcmt.Params
	for _, variant := range []pcmt.Variant{pcmt.Pruned, pcmt.Unpruned, pcmt.Naive} {
		for _, size := range [][2]int{{5, 16}, {3, 15}, {7, 13}, {12, 24}} {
			shapes = append(shapes, pcmt.Params{K: size[0], Rate: float64(size[0]) / float64(size[1]), Layers: 1, SymbolSize: 4, Variant: variant})
		}
	}
	forShapes(t, shapes, func(t *testing.T, f fixture) {
		block, base := must(f.Build(f.payload)), scheme.Base(f)
		subsets(base.N, base.Threshold-1, func(positions []int) {
			f.expect(t, block.Root(), f.decode(t, block, f.serve(f.hide(1, positions...))), decoded)
		})
	})
}

func TestRandomSetsBelowTheThresholdDecodeAtT1(t *testing.T) {
	f := newFixture(t, withSymbolSize(t1, 4))
	block, base := must(f.Build(f.payload)), scheme.Base(f)
	for range 50 {
		served := f.serve(f.hide(6, f.rng.Perm(base.N)[:base.Threshold-1]...))
		f.expect(t, block.Root(), f.decode(t, block, served), decoded)
	}
}

func TestAStoppingSetStallsUntilOneIsSpared(t *testing.T) {
	forShapes(t, append(slices.Clone(smallShapes), withSymbolSize(t1, 8)), func(t *testing.T, f fixture) {
		block, base := must(f.Build(f.payload)), len(f.Layers())
		for j, layer := range f.Layers() {
			set := f.StoppingSet(j + 1)
			if len(set) != layer.Threshold {
				t.Fatalf("layer %d has the stopping set %v, but threshold %d", j+1, set, layer.Threshold)
			}
			want := scheme.Outcome{State: scheme.Stalled, Layer: j + 1, Missing: set}
			f.expect(t, block.Root(), f.decode(t, block, f.serve(f.hide(j+1, set...))), want)
		}
		set := f.StoppingSet(base)
		for i := range set {
			f.expect(t, block.Root(), f.decode(t, block, f.serve(f.hide(base, slices.Delete(slices.Clone(set), i, i+1)...))), decoded)
		}
	})
}

func TestTheStoppingSetIsTheHardestToNotice(t *testing.T) {
	shapes := []pcmt.Params{t1, {K: 400, Rate: 0.5, Q: 4, Layers: 4, SymbolSize: 1}, {K: 81, Rate: 0.5, Q: 3, Layers: 4, SymbolSize: 1}}
	for _, p := range shapes {
		s := fixture{Scheme: newShape(t, p).Scheme()}
		for j, layer := range s.Layers() {
			var best []int
			fewest := scheme.Base(s).N + 1
			for set := range must(polar.SEF(2*layer.K, layer.K)).SmallestStoppingTrees() {
				if count := len(members(s.Unservable(s.hide(j+1, set...))[:scheme.Base(s).N])); count < fewest {
					best, fewest = set, count
				}
			}
			if got := s.StoppingSet(j + 1); !slices.Equal(got, best) || fewest < layer.Floor {
				t.Errorf("k %d, layer %d: got %v, want %v, whose %d unservable must reach the floor of %d", p.K, j+1, got, best, fewest, layer.Floor)
			}
		}
	}
}

func TestDecodeAndPeelAgreeWithThePlainDecoder(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		faults, ends := f.faults(), map[scheme.State]int{}
		for round := range 40 {
			fault, block, plain := (*scheme.Fault)(nil), must(f.Build(f.payload)), buildPlain(f.params, f.payload, cheat{})
			if round%4 > 0 {
				fault = &faults[f.rng.IntN(len(faults))]
				block, plain = must(f.BuildMiscoded(f.payload, *fault)), buildPlain(f.params, f.payload, flipOne(f.params, *fault))
			}
			for range 8 {
				served := f.randomSet(f.rng.Float64())
				want := plain.decode(members(served))
				f.expect(t, plain.root(), f.decode(t, block, served), want)
				if got := f.Peel(served, fault); !reflect.DeepEqual(got, want) {
					t.Fatalf("with %v served and fault %+v, Peel predicts %+v, want %+v", members(served), fault, got, want)
				}
				ends[want.State]++
			}
		}
		if len(ends) < 3 {
			t.Errorf("the trials ended only in %v", ends)
		}
	})
}

func TestDecodingResumesAsSymbolsCome(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		faults := f.faults()
		for round := range 30 {
			fault, block := (*scheme.Fault)(nil), must(f.Build(f.payload))
			if round%3 > 0 {
				fault = &faults[f.rng.IntN(len(faults))]
				block = must(f.BuildMiscoded(f.payload, *fault))
			}
			pool, served := must(f.NewPool(block.Root())), f.randomSet(0)
			for _, symbol := range f.rng.Perm(len(served)) {
				served[symbol] = true
				if err := pool.Add([]int{symbol}, must(block.Batch([]int{symbol}))); err != nil {
					t.Fatal(err)
				}
				f.expect(t, block.Root(), pool.Decode(), f.Peel(served, fault))
				expectTrueSymbols(t, f, pool, block)
			}
		}
	})
}

// expectTrueSymbols checks all that a pool would pass on, recovered or not.
func expectTrueSymbols(t *testing.T, f fixture, pool scheme.Pool, block scheme.Block) {
	t.Helper()
	all := members(f.randomSet(1))
	held := slices.DeleteFunc(slices.Clone(all), func(symbol int) bool { return !pool.Has(symbol) })
	if pool.Decode().State == scheme.Decoded && len(held) != len(all) {
		t.Fatalf("a decoded pool has only %v", held)
	}
	if !bytes.Equal(must(pool.Batch(held)), must(block.Batch(held))) {
		t.Fatalf("the pool's batch of %v is not the producer's", held)
	}
}

// Peeling is weaker than the rate suggests: T1's base layer has 42% parity.
// The counts are pinned because docs/tree.md gives them.
func TestRandomLossStallsPeelingFarBelowTheParityShare(t *testing.T) {
	for _, c := range []struct {
		params pcmt.Params
		stalls [3]int
	}{{t1, [3]int{0, 0, 641}}, {t3, [3]int{0, 861, 1000}}} {
		f := newFixture(t, withSymbolSize(c.params, 1))
		n := scheme.Base(f).N
		var stalls [3]int
		for i, lost := range []int{n / 20, n / 10, n / 5} {
			for range 1000 {
				if f.Peel(f.serve(f.hide(c.params.Layers, f.rng.Perm(n)[:lost]...)), nil).State == scheme.Stalled {
					stalls[i]++
				}
			}
		}
		if stalls != c.stalls {
			t.Errorf("k = %d: of 1,000 trials that lose 5, 10 and 20%%, %v stall; want %v", c.params.K, stalls, c.stalls)
		}
	}
}

func TestAShapeIsSafeForConcurrentUse(t *testing.T) {
	p := pcmt.Params{K: 44, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 4000} // no other test designs these codes
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			f := fixture{must(pcmt.NewShape(p)).Scheme(), p, randomBytes(1, p.K*p.SymbolSize), newRand(1)}
			block, served := must(f.Build(f.payload)), f.serve(f.hide(3, f.StoppingSet(3)[1:]...))
			pool, symbols := must(f.NewPool(block.Root())), members(served)
			err := pool.Add(symbols, must(block.Batch(symbols)))
			if err != nil || !bytes.Equal(pool.Decode().Data, f.payload) || f.Peel(served, nil).State != scheme.Decoded {
				t.Errorf("the block did not decode; adding gave %v", err)
			}
		})
	}
	wg.Wait()
}
