package rs2d

import (
	"crypto/sha256"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/merkle"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// eachShape runs a benchmark with the payload that was asked for, before rounding.
func eachShape(b *testing.B, run func(b *testing.B, s *square, payload []byte)) {
	for _, shape := range []struct {
		name string
		k    int
		rate float64
		size int
	}{
		{"T1", 512, 0.5, 20_000},
		{"T3", 4096, 0.5, 20_000},
		{"Quarter", 512, 0.25, 20_000},
		{"Shares512", 128 * 128, 0.25, 512},
	} {
		b.Run(shape.name, func(b *testing.B) {
			payload := randomBytes(shape.k * shape.size)
			b.SetBytes(int64(len(payload)))
			b.ReportAllocs()
			run(b, newSquare(b, shape.k, shape.rate, shape.size), payload)
		})
	}
}

// BenchmarkHashFloor hashes the bytes of every symbol once, from cache, on all cores.
func BenchmarkHashFloor(b *testing.B) {
	eachShape(b, func(b *testing.B, s *square, payload []byte) {
		for b.Loop() {
			merkle.Each(s.Symbols, s.SymbolSize, func(int) { sha256.Sum256(payload[:s.SymbolSize]) })
		}
	})
}

func BenchmarkBuild(b *testing.B) {
	eachShape(b, func(b *testing.B, s *square, payload []byte) {
		for b.Loop() {
			_, err := s.Build(payload)
			check(b, err)
		}
	})
}

// BenchmarkDecode verifies a batch that lacks a random tenth of the symbols, repairs
// the square, checks every line and returns the payload.
func BenchmarkDecode(b *testing.B) {
	eachShape(b, func(b *testing.B, s *square, payload []byte) {
		block, err := s.Build(payload)
		check(b, err)
		served := rand.New(rand.NewPCG(1, 1)).Perm(s.Symbols)[s.Symbols/10:]
		slices.Sort(served)
		batch, err := block.Batch(served)
		check(b, err)
		root := block.Root()
		for b.Loop() {
			pool, err := s.NewPool(root)
			check(b, err)
			check(b, pool.Add(served, batch))
			if state := pool.Decode().State; state != scheme.Decoded {
				b.Fatal(state)
			}
		}
	})
}
