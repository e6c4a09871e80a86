package pcmt_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (f fixture) eliminating() fixture {
	f.Scheme = must(scheme.WithDecoder(f.Scheme, scheme.Elimination))
	return f
}

// stallingShapes are long enough for peeling to stall where elimination does not. The last is cut into strips.
var stallingShapes = []pcmt.Params{
	{K: 32, Rate: 0.5, Q: 4, Layers: 1, SymbolSize: 5},
	{K: 36, Rate: 0.5, Q: 3, Layers: 2, SymbolSize: 9, Variant: pcmt.Unpruned},
	{K: 48, Rate: 0.4, Q: 5, Layers: 1, SymbolSize: 3, Variant: pcmt.Naive},
	{K: 40, Rate: 0.5, Q: 4, Layers: 1, SymbolSize: 2100},
}

func TestEliminationVectors(t *testing.T) {
	var vectors []struct {
		Target, K   int
		Hidden      []int `json:"hidden_positions"`
		Peeling     bool  `json:"peeling_stalls"`
		Elimination bool  `json:"elimination_stalls"`
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/elimination.json")), &vectors); err != nil || len(vectors) == 0 {
		t.Fatalf("read %d vectors: %v", len(vectors), err)
	}
	for i, v := range vectors {
		for _, variant := range []pcmt.Variant{pcmt.Pruned, pcmt.Unpruned} {
			f := newFixture(t, pcmt.Params{K: v.K, Rate: float64(v.K) / float64(v.Target), Layers: 1, SymbolSize: 8, Variant: variant})
			block, served := must(f.Build(f.payload)), f.serve(f.hide(1, v.Hidden...))
			for n, f := range []fixture{f, f.eliminating()} {
				got, stalls := f.decode(t, block, served), []bool{v.Peeling, v.Elimination}[n]
				if f.expect(t, block.Root(), got, f.Peel(served, nil)); (got.State == scheme.Stalled) != stalls {
					t.Errorf("vector %d, variant %d, decoder %d: %s, but stalling should be %t", i, variant, n, got.State, stalls)
				}
			}
		}
	}
}

func TestASmallestStoppingSetStallsEliminationToo(t *testing.T) {
	forShapes(t, slices.Concat(smallShapes, stallingShapes, []pcmt.Params{withSymbolSize(t1, 1)}), func(t *testing.T, f fixture) {
		f = f.eliminating()
		block := must(f.Build(f.payload))
		for j := range f.Layers() {
			set := f.StoppingSet(j + 1)
			f.expect(t, block.Root(), f.decode(t, block, f.serve(f.hide(j+1, set...))), scheme.Outcome{State: scheme.Stalled, Layer: j + 1, Missing: set})
		}
	})
}

// nearTheLimit hides so much of a layer that either end is likely.
func (f fixture) nearTheLimit(layer int) []bool {
	l := f.Layers()[layer-1]
	return f.serve(f.hide(layer, f.rng.Perm(l.N)[:l.N-l.K-f.rng.IntN((l.N-l.K)/3)]...))
}

func TestPeelPredictsEliminationForEveryFault(t *testing.T) {
	forShapes(t, stallingShapes, func(t *testing.T, weak fixture) {
		f, gained := weak.eliminating(), map[scheme.State]int{}
		try := func(block scheme.Block, layer int, fault *scheme.Fault) {
			served := f.nearTheLimit(layer)
			want := f.Peel(served, fault)
			if f.expect(t, block.Root(), f.decode(t, block, served), want); !reflect.DeepEqual(want, weak.Peel(served, fault)) {
				gained[want.State]++
			}
		}
		for _, fault := range f.faults() {
			if fault.Position >= f.Layers()[fault.Layer-1].N && fault.Position%8 > 0 {
				continue
			}
			block := must(f.BuildMiscoded(f.payload, fault))
			for range 8 {
				try(block, fault.Layer, &fault)
			}
		}
		honest := must(f.Build(f.payload))
		for round := range 100 {
			try(honest, 1+round%len(f.Layers()), nil)
		}
		if len(gained) < 3 {
			t.Errorf("elimination got further than peeling only in %v", gained)
		}
	})
}

// However symbols are split into batches, the end depends only on which are held.
func TestEliminationResumesAsSymbolsCome(t *testing.T) {
	forShapes(t, stallingShapes[:3], func(t *testing.T, f fixture) {
		f = f.eliminating()
		base := scheme.Base(f)
		for round := range 150 {
			fault, block := (*scheme.Fault)(nil), must(f.Build(f.payload))
			if round%10 > 0 {
				fault = &scheme.Fault{Layer: len(f.Layers()), Position: f.rng.IntN(base.N + 4)}
				block = must(f.BuildMiscoded(f.payload, *fault))
			}
			pool, served := must(f.NewPool(block.Root())), f.randomSet(0)
			for symbols := range slices.Chunk(f.rng.Perm(base.N), 1+round%3) {
				slices.Sort(symbols)
				for _, symbol := range symbols {
					served[symbol] = true
				}
				if err := pool.Add(symbols, must(block.Batch(symbols))); err != nil {
					t.Fatal(err)
				}
				f.expect(t, block.Root(), pool.Decode(), f.Peel(served, fault))
			}
			expectTrueSymbols(t, f, pool, block)
		}
	})
}

// uncheckedByPeeling lists the variables that can be wrong without peeling's noticing.
func uncheckedByPeeling(g *graph.Graph, served []bool) []int {
	unchecked := slices.Repeat([]bool{true}, g.Variables())
	for _, step := range g.Order(served[:g.Symbols()]) {
		for _, v := range g.Check(int(step.Check)) {
			unchecked[v] = false
		}
	}
	return members(unchecked)
}

func TestEliminationGivesNoPayloadHoweverManyVariablesAreWrong(t *testing.T) {
	forShapes(t, stallingShapes[:3], func(t *testing.T, f fixture) {
		f = f.eliminating()
		base, ends := len(f.Layers()), map[scheme.State]int{}
		for round := range 100 {
			served := f.nearTheLimit(base)
			unchecked := uncheckedByPeeling(plainGraph(f.params, f.params.K), served)
			if len(unchecked) == 0 {
				continue
			}
			plain := buildPlain(f.params, f.payload, cheat{variables: func(layer int, values [][]byte) {
				if layer < base {
					return
				}
				// From two of them up to all.
				for _, i := range f.rng.Perm(len(unchecked))[:min(2<<(round%10), len(unchecked))] {
					value := bytes.Clone(values[unchecked[i]])
					value[f.rng.IntN(len(value))] ^= byte(1 + f.rng.IntN(255))
					values[unchecked[i]] = value
				}
			}})
			pool := must(f.NewPool(plain.root()))
			for _, symbol := range members(served) {
				if err := pool.Add([]int{symbol}, plain.batch([]int{symbol})); err != nil {
					t.Fatal(err)
				}
				if round%3 == 0 {
					pool.Decode()
				}
			}
			got := pool.Decode()
			if ends[got.State]++; got.State == scheme.Decoded {
				t.Fatal("a miscoded block gave a payload")
			}
			f.expect(t, plain.root(), got, pool.Decode().Outcome)
			held := slices.DeleteFunc(members(f.randomSet(1)), func(symbol int) bool { return !pool.Has(symbol) })
			if !bytes.Equal(must(pool.Batch(held)), plain.batch(held)) {
				t.Fatal("the pool holds a symbol that the root does not commit to")
			}
		}
		if len(ends) < 2 {
			t.Errorf("the trials ended only in %v", ends)
		}
	})
}

// The counts are pinned because docs/tree.md gives them.
func TestEliminationStandsLossAlmostUpToTheParityShare(t *testing.T) {
	for _, c := range []struct {
		params pcmt.Params
		stalls [5]int
	}{{t1, [5]int{0, 0, 5, 100, 100}}, {t3, [5]int{0, 0, 0, 0, 73}}} {
		if c.params.K > t1.K && !long.Run() {
			continue
		}
		f := newFixture(t, withSymbolSize(c.params, 1)).eliminating()
		n, block := scheme.Base(f).N, must(f.Build(f.payload))
		var stalls [5]int
		for i, percent := range []int{20, 40, 42, 48, 50} {
			for trial := range 100 {
				served := f.serve(f.hide(c.params.Layers, f.rng.Perm(n)[:n*percent/100]...))
				want := f.Peel(served, nil)
				if want.State == scheme.Stalled {
					stalls[i]++
				}
				if trial == 0 {
					f.expect(t, block.Root(), f.decode(t, block, served), want)
				}
			}
		}
		if stalls != c.stalls {
			t.Errorf("k = %d: of 100 trials that lose 20, 40, 42, 48 and 50%%, %v stall; want %v", c.params.K, stalls, c.stalls)
		}
	}
}

func TestWithEliminationLeavesTheShapeAsItWas(t *testing.T) {
	shape := newShape(t, withSymbolSize(t1, 4))
	stronger, payload := must(shape.WithElimination()), randomBytes(1, 2048)
	tree := must(shape.Build(payload))
	decode := func(s *pcmt.Shape) ([]byte, error) {
		decoder := must(s.NewDecoder(tree.Root()))
		for _, position := range newRand(1).Perm(890)[:600] {
			if err := decoder.Add(tree.Sample(position)); err != nil {
				t.Fatal(err)
			}
		}
		return decoder.Decode()
	}
	if got, err := decode(stronger); !bytes.Equal(got, payload) {
		t.Errorf("elimination ends in %v", err)
	}
	if _, err := decode(shape); !errors.As(err, new(*pcmt.StallError)) {
		t.Errorf("peeling ends in %v, want a stall", err)
	}
}

func TestEliminationRefusesLayersThatAreTooLong(t *testing.T) {
	_, err := newShape(t, pcmt.Params{K: 1, Rate: 1.0 / 64, Layers: 1, SymbolSize: 1}).WithElimination()
	if err != nil {
		t.Fatal(err)
	}
	_, err = newShape(t, pcmt.Params{K: 20_000, Rate: 0.5, Layers: 1, SymbolSize: 1, Variant: pcmt.Naive}).WithElimination()
	if err == nil || !strings.Contains(err.Error(), "up to 32,768 symbols, but this tree has one of 40,000") {
		t.Errorf("got %v, want the limit", err)
	}
}
