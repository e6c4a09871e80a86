package pcmt_test

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/schemebench"
	"github.com/pcmtnet/pcmtnet/pcmt"
)

func forT1AndT3(b *testing.B, bench func(*testing.B, fixture)) {
	b.Run("T1", func(b *testing.B) { bench(b, newFixture(b, t1)) })
	b.Run("T3", func(b *testing.B) { bench(b, newFixture(b, t3)) })
}

func (f fixture) bench() schemebench.Bench {
	return schemebench.Bench{Scheme: f.Scheme, Payload: f.payload}
}

func BenchmarkHashFloor(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) { f.bench().HashFloor(b) })
}

func BenchmarkBuild(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) { f.bench().Build(b) })
}

func BenchmarkDecode(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) { f.bench().Decode(b) })
}

func BenchmarkRatio(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		f.bench().Ratios(b)
		b.Run("Verify", func(b *testing.B) {
			shape := newShape(b, f.params)
			tree := must(shape.Build(f.payload))
			root, sample := tree.Root(), tree.Sample(17)
			schemebench.AgainstHashing(b, len(sample.Symbol)+len(sample.Proof), func() error { return shape.Verify(root, sample) })
		})
	})
}

// The "floor" of these is peeling's decode.
func BenchmarkElimination(b *testing.B) {
	forT1AndT3(b, func(b *testing.B, f fixture) {
		for _, percent := range []int{20, 30, 35} {
			b.Run(fmt.Sprintf("%dPercentLost", percent), func(b *testing.B) { f.bench().Elimination(b, percent) })
		}
	})
}

func BenchmarkMemory(b *testing.B) {
	newFixture(b, withSymbolSize(t3, 128<<20/t3.K)).bench().Memory(b)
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
		for b.Loop() {
			must(pcmt.NewShape(f.params))
		}
	})
}
