package square

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

type plainSquare = Square[merkle.Hash]

// bothWays runs a test with samples proven under rows, and under columns.
func bothWays(t *testing.T, g Grid, test func(*testing.T, *plainSquare)) {
	for name, byColumn := range map[string]bool{"by row": false, "by column": true} {
		t.Run(name, func(t *testing.T) {
			test(t, New(Config[merkle.Hash]{Grid: g, SymbolSize: SymbolMultiple, Hasher: merkle.Plain{}, ByColumn: byColumn}))
		})
	}
}

func randomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	return random
}

// send gives a pool the symbols of a block that pass a test.
func send(tb testing.TB, s *plainSquare, from scheme.Block, to scheme.Pool, served func(row, column int) bool) {
	tb.Helper()
	var symbols []int
	for position := range s.Symbols {
		if served(s.Cell(position)) {
			symbols = append(symbols, position)
		}
	}
	batch, err := from.Batch(symbols)
	check(tb, err)
	check(tb, to.Add(symbols, batch))
}

func poolOf(tb testing.TB, s *plainSquare, block scheme.Block, served func(row, column int) bool) scheme.Pool {
	tb.Helper()
	pool, err := s.NewPool(block.Root())
	check(tb, err)
	send(tb, s, block, pool, served)
	return pool
}

// With the inversion cache on, about one of these reconstructions in a hundred is wrong.
func TestOneEncoderReconstructsManyPatterns(t *testing.T) {
	const side, size = 16, 4096
	encoder, random := newCodec(Grid{side, 2 * side}, size).encoder(), rand.New(rand.NewPCG(1, 1))
	want := slices.Collect(slices.Chunk(randomBytes(2*side*size), size))
	check(t, encoder.Encode(want))
	for range 5000 {
		shards, lost := slices.Clone(want), random.Perm(2 * side)[:1+random.IntN(4)]
		for _, i := range lost {
			shards[i] = nil
		}
		check(t, encoder.Reconstruct(shards))
		if !slices.EqualFunc(shards, want, bytes.Equal) {
			t.Fatalf("shards %v come back wrong", lost)
		}
	}
}
