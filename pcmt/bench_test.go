package pcmt_test

import (
	"bytes"
	"crypto/sha256"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func forT1AndT3(b *testing.B, bench func(*testing.B, fixture)) {
	for i, p := range []pcmt.Params{t1, t3} {
		b.Run([]string{"T1", "T3"}[i], func(b *testing.B) {
			b.SetBytes(int64(p.K * p.SymbolSize))
			bench(b, newFixture(b, p))
		})
	}
}

// symbolSizes returns the length of a symbol in each layer.
func symbolSizes(s scheme.Scheme) []int {
	layers := s.Layers()
	var sizes []int
	for j, below := range layers[1:] {
		sizes = append(sizes, (below.Variables+layers[j].K-1)/layers[j].K*sha256.Size)
	}
	return append(sizes, s.Spec().SymbolSize)
}

// hashFloor does nothing but hash as many bytes as all variables have, in pieces of
// their sizes, on all cores and from the cache. No tree can be built faster.
func hashFloor(s scheme.Scheme) {
	sizes := symbolSizes(s)
	next := make([]atomic.Int64, len(sizes))
	var wg sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		wg.Go(func() {
			const share = 16
			symbol := make([]byte, slices.Max(sizes))
			for j, layer := range slices.Backward(s.Layers()) {
				for left := 1; left > 0; {
					left = layer.Variables + share - int(next[j].Add(share))
					for range min(left, share) {
						symbol[0] = sha256.Sum256(symbol[:sizes[j]])[0]
					}
				}
			}
		})
	}
	wg.Wait()
}

func BenchmarkHashFloor(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		for b.Loop() {
			hashFloor(f)
		}
	})
}

func BenchmarkBuild(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		must(f.Build(f.payload)) // compiles the encoder, which is done once in a process
		for b.Loop() {
			must(f.Build(f.payload))
		}
	})
}

// lossy is all that a full node is sent when a tenth of every layer is lost.
type lossy struct {
	root    []byte
	symbols []int
	batch   []byte
}

// loseATenth draws until the loss is one that peeling can repair.
func (f fixture) loseATenth() lossy {
	var served []bool
	for f.Peel(served, nil).State != scheme.Decoded {
		served = f.randomSet(1)
		for _, layer := range f.Layers() {
			for _, position := range f.rng.Perm(layer.N)[:layer.N/10] {
				served[layer.Offset+position] = false
			}
		}
	}
	block := must(f.Build(f.payload))
	return lossy{block.Root(), members(served), must(block.Batch(members(served)))}
}

func (l lossy) decode(b *testing.B, f fixture) []byte {
	result := f.receive(b, l.root, l.symbols, l.batch).Decode()
	if result.State != scheme.Decoded {
		b.Fatalf("decoding ended in %s on layer %d", result.State, result.Layer)
	}
	return result.Data
}

// BenchmarkDecode includes verifying the symbols that arrive.
func BenchmarkDecode(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		input := f.loseATenth()
		var data []byte
		for b.Loop() {
			data = input.decode(b, f)
		}
		if !bytes.Equal(data, f.payload) {
			b.Fatal("the payload was not recovered")
		}
	})
}

// inTurns reports the median ratio of two tasks that take turns, so that a change
// in the machine's speed meets both alike.
func inTurns(b *testing.B, floor, task func()) {
	var ratios []float64
	for b.Loop() {
		start := time.Now()
		floor()
		between := time.Now()
		task()
		ratios = append(ratios, float64(time.Since(between))/float64(between.Sub(start)))
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "floors")
}

func BenchmarkRatio(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		input, floor := f.loseATenth(), func() { hashFloor(f) }
		b.Run("Build", func(b *testing.B) { inTurns(b, floor, func() { must(f.Build(f.payload)) }) })
		b.Run("Decode", func(b *testing.B) { inTurns(b, floor, func() { input.decode(b, f) }) })
		b.Run("Verify", func(b *testing.B) { verifyInTurns(b, f) })
	})
}

// verifyInTurns takes many samples in a turn, so that the collector's work is counted.
func verifyInTurns(b *testing.B, f fixture) {
	const rounds = 2000
	shape := newShape(b, f.params)
	tree := must(shape.Build(f.payload))
	root, sample := tree.Root(), tree.Sample(17)
	whole := slices.Concat(sample.Symbol, sample.Proof)
	inTurns(b, func() {
		for range rounds {
			sha256.Sum256(whole)
		}
	}, func() {
		for range rounds {
			if err := shape.Verify(root, sample); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkLightNode is what a light node does with one block.
func BenchmarkLightNode(b *testing.B) {
	f := newFixture(b, withSymbolSize(t1, 2000))
	block, symbols := must(f.Build(f.payload)), slices.Sorted(slices.Values(f.rng.Perm(890)[:20]))
	batch := must(block.Batch(symbols))
	b.ReportAllocs()
	for b.Loop() {
		f.receive(b, block.Root(), symbols, batch)
	}
}

func BenchmarkPeel(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		base := len(f.Layers())
		for i, hidden := range [][]int{nil, f.StoppingSet(base)} {
			b.Run([]string{"Whole", "Stalled"}[i], func(b *testing.B) {
				served := f.serve(f.hide(base, hidden...))
				for b.Loop() {
					f.Peel(served, nil)
				}
			})
		}
	})
}

func BenchmarkCachedShape(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		b.SetBytes(0)
		for b.Loop() {
			must(pcmt.NewShape(f.params))
		}
	})
}

// BenchmarkMemory reports the input plus all that is allocated, as if nothing were
// ever collected. That bounds the peak from above, whatever the collector does.
func BenchmarkMemory(b *testing.B) {
	f := newFixture(b, withSymbolSize(t3, 128<<20/t3.K))
	measure := func(b *testing.B, input int, work func()) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for b.Loop() {
			work()
		}
		runtime.ReadMemStats(&after)
		b.ReportMetric((float64(input)+float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N))/float64(len(f.payload)), "blocks")
	}
	b.Run("Build", func(b *testing.B) { measure(b, len(f.payload), func() { must(f.Build(f.payload)) }) })
	b.Run("Decode", func(b *testing.B) {
		input := f.loseATenth()
		measure(b, len(input.batch), func() {
			if !bytes.Equal(input.decode(b, f), f.payload) {
				b.Fatal("the payload was not recovered")
			}
		})
	})
}
