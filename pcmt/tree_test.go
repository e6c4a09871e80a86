package pcmt_test

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestBatchesMatchThePlainTree(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		block, plain := must(f.Build(f.payload)), buildPlain(f.params, f.payload, cheat{})
		if !bytes.Equal(block.Root(), plain.root()) {
			t.Fatal("the roots differ")
		}
		lists := [][]int{nil, members(f.randomSet(1))}
		for symbol := range scheme.Symbols(f) {
			lists = append(lists, []int{symbol}, members(f.randomSet(f.rng.Float64()/2)))
		}
		for _, symbols := range lists {
			batch := must(block.Batch(symbols))
			if !bytes.Equal(batch, plain.batch(symbols)) || len(batch) != f.BatchSize(symbols) {
				t.Fatalf("the batch of %v has %d bytes, announced as %d, and is not the plain one", symbols, len(batch), f.BatchSize(symbols))
			}
			if len(symbols) == 1 && len(batch) > f.MaxSampleSize() {
				t.Errorf("symbol %d takes %d bytes, above the bound of %d", symbols[0], len(batch), f.MaxSampleSize())
			}
			pool, revealed := f.receive(t, block.Root(), symbols, batch), plain.revealed(symbols)
			for symbol := range scheme.Symbols(f) {
				at := plain.placeOf(symbol)
				if pool.Has(symbol) != revealed[at] || revealed[at] && !bytes.Equal(pool.Symbol(symbol), plain.layers[at.layer].values[at.position]) {
					t.Fatalf("after the batch of %v, the pool is wrong about symbol %d", symbols, symbol)
				}
			}
		}
	})
}

// Sizes that take one round, several rounds and strips, on few and many cores.
func TestStripsMatchThePlainTree(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, size := range []int{1, 63, 513, 2048, 2049, 4097, 20_000, 20_481} {
		f := newFixture(t, pcmt.Params{K: 128, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: size})
		root := buildPlain(f.params, f.payload, cheat{}).root()
		fault := scheme.Fault{Layer: 2, Position: 600}
		for _, cores := range []int{1, 2, 3, 64} {
			t.Run(fmt.Sprintf("%d bytes on %d cores", size, cores), func(t *testing.T) {
				runtime.GOMAXPROCS(cores)
				block, served := must(f.Build(f.payload)), f.serve(f.hide(2, f.rng.Perm(220)[:15]...))
				if !bytes.Equal(block.Root(), root) {
					t.Fatal("the roots differ")
				}
				f.expect(t, root, f.decode(t, block, served), decoded)
				bad := must(f.BuildMiscoded(f.payload, fault))
				f.expect(t, bad.Root(), f.decode(t, bad, served), scheme.Outcome{State: scheme.Miscoded, Layer: 2})
			})
		}
	}
}

func TestPayloadsOfAnyLength(t *testing.T) {
	f := newFixture(t, smallShapes[0])
	full := f.payload
	for _, length := range []int{0, 1, 63, 64, 65, len(full) - 1, len(full)} {
		payload := bytes.Clone(full[:length])
		block := must(f.Build(payload))
		clear(payload) // the block must have its own copy
		f.payload = append(bytes.Clone(full[:length]), make([]byte, len(full)-length)...)
		f.expect(t, block.Root(), f.decode(t, block, f.serve(f.hide(3, 0, 1, 7))), decoded)
	}
	if _, err := f.Build(make([]byte, len(full)+1)); err == nil {
		t.Error("a payload past the capacity was built")
	}
}

func TestEveryByteOfEverySampleCounts(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		shape := newShape(t, f.params)
		tree := must(shape.Build(f.payload))
		root := tree.Root()
		for position := range scheme.Base(f).N {
			sample := tree.Sample(position)
			if err := shape.Verify(root, sample); err != nil {
				t.Fatalf("position %d: %v", position, err)
			}
			for i := range sample.Proof {
				cut := pcmt.Sample{Position: position, Symbol: sample.Symbol, Proof: sample.Proof[:i]}
				sample.Proof[i] ^= 1
				if shape.Verify(root, sample) == nil || shape.Verify(root, cut) == nil {
					t.Fatalf("the proof of position %d passed when changed or cut at byte %d", position, i)
				}
				sample.Proof[i] ^= 1
			}
		}
	})
}

// Dropped variables, were they ever whole, would take 8 times the block.
func TestBuildingAndDecodingAllocateLittleMoreThanTheirResults(t *testing.T) {
	f := newFixture(t, t1)
	block, symbols := must(f.Build(f.payload)), members(f.serve(f.hide(6, f.rng.Perm(890)[:89]...)))
	batch := must(block.Batch(symbols))
	blocks := func(input []byte, task func()) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		task()
		runtime.ReadMemStats(&after)
		return float64(uint64(len(input))+after.TotalAlloc-before.TotalAlloc) / float64(len(f.payload))
	}
	if used := blocks(f.payload, func() { must(f.Build(f.payload)) }); used > 4 {
		t.Errorf("building takes %.2f times the block", used)
	}
	if used := blocks(batch, func() { f.expect(t, block.Root(), f.receive(t, block.Root(), symbols, batch).Decode(), decoded) }); used > 5 {
		t.Errorf("decoding takes %.2f times the block", used)
	}
}

func TestASampleIsBoundToItsPositionAndBlock(t *testing.T) {
	p := smallShapes[1]
	shape := newShape(t, p)
	tree, other := must(shape.Build(randomBytes(1, p.K*p.SymbolSize))), must(shape.Build(randomBytes(2, p.K*p.SymbolSize)))
	root, n := tree.Root(), scheme.Base(shape.Scheme()).N
	refuse := func(what string, sample pcmt.Sample) {
		t.Helper()
		if shape.Verify(root, sample) == nil || must(shape.NewDecoder(root)).Add(sample) == nil {
			t.Fatalf("%s passed as position %d", what, sample.Position)
		}
	}
	for position := range n {
		sample := tree.Sample(position)
		if err := shape.Verify(root, sample); err != nil {
			t.Fatal(err)
		}
		refuse("another block's sample", other.Sample(position))
		for moved := -1; moved <= scheme.Symbols(shape.Scheme()); moved++ {
			if moved != position {
				refuse("another position's sample", pcmt.Sample{Position: moved, Symbol: sample.Symbol, Proof: sample.Proof})
			}
		}
		whole := slices.Concat(sample.Symbol, sample.Proof)
		refuse("a sample cut elsewhere", pcmt.Sample{Position: position, Symbol: whole[:p.SymbolSize+1], Proof: whole[p.SymbolSize+1:]})
		refuse("a longer proof", pcmt.Sample{Position: position, Symbol: sample.Symbol, Proof: append(sample.Proof, 0)})
	}
	refuse("a sample before the layer", tree.Sample(-1))
	refuse("a sample past the layer", tree.Sample(n))
}

func TestEveryByteOfABatchCounts(t *testing.T) {
	f := newFixture(t, smallShapes[0])
	block, symbols := must(f.Build(f.payload)), []int{0, 4, 9, 18, 22}
	batch, pool := must(block.Batch(symbols)), must(f.NewPool(block.Root()))
	for i := range batch {
		batch[i] ^= 1 << (i % 8)
		if pool.Add(symbols, batch) == nil {
			t.Fatalf("a change in byte %d passed", i)
		}
		batch[i] ^= 1 << (i % 8)
		if pool.Add(symbols, batch[:i]) == nil {
			t.Fatalf("the first %d bytes passed", i)
		}
	}
	for symbol := range scheme.Symbols(f) {
		if pool.Has(symbol) {
			t.Fatalf("symbol %d was kept from a bad batch", symbol)
		}
	}
}

func TestALightPoolForwardsAnySubset(t *testing.T) {
	f := newFixture(t, withSymbolSize(t1, 16))
	block := must(f.Build(f.payload))
	symbols := slices.Sorted(slices.Values(f.rng.Perm(890)[:20]))
	pool := f.receive(t, block.Root(), symbols, must(block.Batch(symbols)))
	for range 200 {
		subset := slices.DeleteFunc(slices.Clone(symbols), func(int) bool { return f.rng.IntN(2) == 0 })
		if !bytes.Equal(must(pool.Batch(subset)), must(block.Batch(subset))) {
			t.Fatalf("the batch of %v changed on its way through a pool", subset)
		}
	}
	if _, err := pool.Batch(members(f.randomSet(1))); err == nil {
		t.Error("the pool made a batch of symbols that it lacks")
	}
}

func TestUnservableIsWhatWouldRevealAHiddenSymbol(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		plain := buildPlain(f.params, f.payload, cheat{})
		for range 30 {
			hidden := f.randomSet(f.rng.Float64() / 5)
			for symbol, got := range f.Unservable(hidden) {
				want := false
				for at := range plain.revealed([]int{symbol}) {
					want = want || hidden[plain.layers[at.layer].offset+at.position]
				}
				if got != want {
					t.Fatalf("with %v hidden, symbol %d is unservable: %v, want %v", members(hidden), symbol, got, want)
				}
			}
		}
	})
}

// 99% detection takes 140 distinct samples here. The paper's T1 downloads 3.06 MB for a block of this size.
func TestABatchFor99PercentStaysBelow1900KB(t *testing.T) {
	f := newFixture(t, pcmt.Params{K: 1024, Rate: 0.5, Q: 4, Layers: 7, SymbolSize: 10_000})
	n := scheme.Base(f).N
	floor, _ := scheme.Floor(f)
	samples := 0
	for miss := 1.0; miss > 0.01; samples++ {
		miss *= 1 - float64(floor)/float64(n-samples)
	}
	largest := 0
	for range 200 {
		largest = max(largest, f.BatchSize(f.rng.Perm(n)[:samples]))
	}
	t.Logf("%d samples take up to %d bytes", samples, largest)
	if largest > 1_900_000 {
		t.Errorf("%d samples take up to %d bytes", samples, largest)
	}
}
