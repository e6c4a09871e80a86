package rs2d

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func newSquare(tb testing.TB, k int, rate float64, size int) *square {
	tb.Helper()
	s, err := New(scheme.Spec{K: k, Rate: rate, SymbolSize: size})
	check(tb, err)
	return s.(*square)
}

func randomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	return random
}

// send gives a pool the symbols of a block that pass a test.
func send(tb testing.TB, s *square, from scheme.Block, to scheme.Pool, served func(row, column int) bool) {
	tb.Helper()
	var symbols []int
	for position := range s.Symbols {
		if served(s.cell(position)) {
			symbols = append(symbols, position)
		}
	}
	batch, err := from.Batch(symbols)
	check(tb, err)
	check(tb, to.Add(symbols, batch))
}

func poolOf(tb testing.TB, s *square, block scheme.Block, served func(row, column int) bool) scheme.Pool {
	tb.Helper()
	pool, err := s.NewPool(block.Root())
	check(tb, err)
	send(tb, s, block, pool, served)
	return pool
}

func TestShapesRoundUp(t *testing.T) {
	for _, c := range []struct {
		k           int
		rate        float64
		side, width int
	}{
		{512, 0.5, 23, 32}, {2048, 0.5, 46, 64}, {4096, 0.5, 64, 91}, // the roots of the paper's table
		{256, 0.25, 16, 32}, {500, 0.25, 23, 46}, {10, 1.0 / 9, 4, 12},
		{1, 0.5, 1, 2}, {2, 0.5, 2, 3}, {100, 0.999, 10, 11},
	} {
		if got := newSquare(t, c.k, c.rate, 1); got.grid != (grid{c.side, c.width}) || got.SymbolSize != 64 {
			t.Errorf("%+v: got %+v with symbols of %d bytes", c, got.grid, got.SymbolSize)
		}
	}
}

func TestEverySpecGivesItsOwnSquareBack(t *testing.T) {
	for side := 1; side < maxWidth; side += 1 + side/20 {
		for width := side + 1; width <= maxWidth; width += 1 + width/50 {
			if got := newSquare(t, side*side, float64(side*side)/float64(width*width), 64).grid; got != (grid{side, width}) {
				t.Fatalf("%d in %d comes back as %+v", side, width, got)
			}
		}
	}
}

func TestCellsAreDataFirstThenRowByRow(t *testing.T) {
	spec := scheme.Spec{K: 4, Rate: 0.16, SymbolSize: 64}
	for row, positions := range [][]int{{0, 1, 4, 5, 6}, {2, 3, 7, 8, 9}, {10, 11, 12, 13, 14}, {15, 16, 17, 18, 19}, {20, 21, 22, 23, 24}} {
		for column, position := range positions {
			if r, c := Cell(spec, position); r != row || c != column || (grid{2, 5}).position(row, column) != position {
				t.Errorf("position %d lies at (%d, %d), want (%d, %d)", position, r, c, row, column)
			}
		}
	}
	for position, spec := range map[int]scheme.Spec{-1: spec, 25: spec, 0: {}} {
		if row, column := Cell(spec, position); row != -1 || column != -1 {
			t.Errorf("position %d of %+v lies at (%d, %d)", position, spec, row, column)
		}
	}
}

func TestOddSquaresConform(t *testing.T) {
	for _, g := range []grid{{1, 2}, {1, 5}, {2, 3}, {7, 8}, {3, 11}} {
		s := newSquare(t, g.side*g.side, float64(g.side*g.side)/float64(g.width*g.width), 64)
		t.Run(fmt.Sprint(g), func(t *testing.T) { schemetest.Run(t, s) })
	}
}

// plainRoot codes whole symbols, columns first, and hashes each line on its own.
func plainRoot(t *testing.T, s *square, payload []byte, field reedsolomon.Option) []byte {
	encoder, err := reedsolomon.New(s.side, s.width-s.side, field)
	check(t, err)
	symbols := reedsolomon.AllocAligned(s.Symbols, s.SymbolSize)
	for i, symbol := range symbols[:s.side*s.side] {
		copy(symbol, payload[i*s.SymbolSize:])
	}
	c := cells{square: s, symbols: symbols}
	for column := range s.side {
		check(t, encoder.Encode(c.line(s.width+column)))
	}
	for row := range s.width {
		check(t, encoder.Encode(c.line(row)))
	}
	var root []byte
	for line := range 2 * s.width {
		hash := merkle.NewTree(s.width, func(i int) merkle.Hash { return merkle.HashLeaf(s.at(line, i), symbols[s.at(line, i)]) }).Root()
		root = append(root, hash[:]...)
	}
	return root
}

func TestBuildAndDecodeMatchThePlainConstruction(t *testing.T) {
	for name, c := range map[string]struct {
		square *square
		field  reedsolomon.Option
	}{
		"long symbols":       {newSquare(t, 25, 0.4, 70_000), reedsolomon.WithLeopardGF(true)},
		"the widest in 2^8":  {newSquare(t, 128*128, 0.25, 64), reedsolomon.WithLeopardGF(true)},
		"too much for 2^8":   {newSquare(t, 4, 4.0/(131*131), 128), reedsolomon.WithLeopardGF16(true)},
		"wider than 256 too": {newSquare(t, 9, 9.0/(257*257), 64), reedsolomon.WithLeopardGF16(true)},
	} {
		t.Run(name, func(t *testing.T) {
			s, random := c.square, rand.New(rand.NewPCG(1, 1))
			payload := randomBytes(s.Spec().Capacity())
			block, err := s.Build(payload)
			check(t, err)
			if !bytes.Equal(block.Root(), plainRoot(t, s, payload, c.field)) {
				t.Fatal("the roots differ")
			}
			pool := poolOf(t, s, block, func(row, column int) bool { return row+column > 0 && random.IntN(10) > 0 })
			if result := pool.Decode(); !bytes.Equal(result.Data, payload) {
				t.Fatalf("decoding ended in %s", result.State)
			}
		})
	}
}

// With the inversion cache on, about one of these reconstructions in a hundred is wrong.
func TestOneEncoderReconstructsManyPatterns(t *testing.T) {
	const side, size = 16, 4096
	encoder, random := newCodec(grid{side, 2 * side}, size).encoder(), rand.New(rand.NewPCG(1, 1))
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

func FuzzBatch(f *testing.F) { schemetest.FuzzBatch(f, newSquare(f, 4, 0.16, 64)) }

func FuzzProof(f *testing.F) { schemetest.FuzzProof(f, newSquare(f, 4, 0.16, 64)) }
