package rs2d

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/schemebench"
)

// newBench has the payload that was asked for, before rounding.
func newBench(b *testing.B, k int, rate float64, size int) schemebench.Bench {
	return schemebench.Bench{Scheme: newSquare(b, k, rate, size), Payload: randomBytes(k * size)}
}

func eachShape(b *testing.B, run func(schemebench.Bench, *testing.B)) {
	b.Run("T1", func(b *testing.B) { run(newBench(b, 512, 0.5, 20_000), b) })
	b.Run("T3", func(b *testing.B) { run(newBench(b, 4096, 0.5, 20_000), b) })
	b.Run("Quarter", func(b *testing.B) { run(newBench(b, 512, 0.25, 20_000), b) })
	b.Run("Shares512", func(b *testing.B) { run(newBench(b, 128*128, 0.25, 512), b) })
}

func BenchmarkHashFloor(b *testing.B) { eachShape(b, schemebench.Bench.HashFloor) }
func BenchmarkBuild(b *testing.B)     { eachShape(b, schemebench.Bench.Build) }
func BenchmarkDecode(b *testing.B)    { eachShape(b, schemebench.Bench.Decode) }
func BenchmarkRatio(b *testing.B)     { eachShape(b, schemebench.Bench.Ratios) }

func BenchmarkMemory(b *testing.B) {
	b.Run("Half", func(b *testing.B) { newBench(b, 4096, 0.5, 128<<20/4096).Memory(b) })
	b.Run("Quarter", func(b *testing.B) { newBench(b, 4096, 0.25, 128<<20/4096).Memory(b) })
}
