package rs2d

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/coding/square"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func newSquare(tb testing.TB, k int, rate float64, size int) plain {
	tb.Helper()
	s, err := New(scheme.Spec{K: k, Rate: rate, SymbolSize: size})
	check(tb, err)
	return s.(plain)
}

func randomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	return random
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
		if got := newSquare(t, c.k, c.rate, 1); got.Grid != (square.Grid{Side: c.side, Width: c.width}) || got.SymbolSize != 64 {
			t.Errorf("%+v: got %+v with symbols of %d bytes", c, got.Grid, got.SymbolSize)
		}
	}
}

func TestEverySpecGivesItsOwnSquareBack(t *testing.T) {
	for side := 1; side < maxWidth; side += 1 + side/20 {
		for width := side + 1; width <= maxWidth; width += 1 + width/50 {
			if got := newSquare(t, side*side, float64(side*side)/float64(width*width), 64).Grid; got != (square.Grid{Side: side, Width: width}) {
				t.Fatalf("%d in %d comes back as %+v", side, width, got)
			}
		}
	}
}

func TestCellsAreDataFirstThenRowByRow(t *testing.T) {
	spec := scheme.Spec{K: 4, Rate: 0.16, SymbolSize: 64}
	for row, positions := range [][]int{{0, 1, 4, 5, 6}, {2, 3, 7, 8, 9}, {10, 11, 12, 13, 14}, {15, 16, 17, 18, 19}, {20, 21, 22, 23, 24}} {
		for column, position := range positions {
			if r, c := Cell(spec, position); r != row || c != column || (square.Grid{Side: 2, Width: 5}).Position(row, column) != position {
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
	for _, g := range []struct{ side, width int }{{1, 2}, {1, 5}, {2, 3}, {7, 8}, {3, 11}} {
		s := newSquare(t, g.side*g.side, float64(g.side*g.side)/float64(g.width*g.width), 64)
		t.Run(fmt.Sprint(g), func(t *testing.T) { schemetest.Run(t, s) })
	}
}

// plainRoot codes whole symbols, columns first, and hashes each line on its own.
func plainRoot(t *testing.T, s plain, payload []byte, field reedsolomon.Option) []byte {
	encoder, err := reedsolomon.New(s.Side, s.Width-s.Side, field)
	check(t, err)
	symbols := reedsolomon.AllocAligned(s.Symbols, s.SymbolSize)
	for i, symbol := range symbols[:s.Side*s.Side] {
		copy(symbol, payload[i*s.SymbolSize:])
	}
	at := func(line, index int) int {
		if line < s.Width {
			return s.Position(line, index)
		}
		return s.Position(index, line-s.Width)
	}
	encode := func(line int) {
		shards := make([][]byte, s.Width)
		for index := range shards {
			shards[index] = symbols[at(line, index)]
		}
		check(t, encoder.Encode(shards))
	}
	for column := range s.Side {
		encode(s.Width + column)
	}
	for row := range s.Width {
		encode(row)
	}
	var root []byte
	for line := range 2 * s.Width {
		hash := merkle.NewTree(merkle.Plain{}, s.Width, func(leaves []merkle.Hash) {
			merkle.HashLeaves(merkle.Plain{}, leaves, func(i int) (int, []byte) { return at(line, i), symbols[at(line, i)] })
		}).Root()
		root = append(root, hash[:]...)
	}
	return root
}

func TestBuildAndDecodeMatchThePlainConstruction(t *testing.T) {
	for name, c := range map[string]struct {
		square plain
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
			served := slices.DeleteFunc(sets.Upto(s.Symbols), func(position int) bool { return position == 0 || random.IntN(10) == 0 })
			batch, err := block.Batch(served)
			check(t, err)
			pool, err := s.NewPool(block.Root())
			check(t, err)
			check(t, pool.Add(served, batch))
			if result := pool.Decode(); !bytes.Equal(result.Data, payload) {
				t.Fatalf("decoding ended in %s", result.State)
			}
		})
	}
}

func FuzzBatch(f *testing.F) { schemetest.FuzzBatch(f, newSquare(f, 4, 0.16, 64)) }

func FuzzProof(f *testing.F) { schemetest.FuzzProof(f, newSquare(f, 4, 0.16, 64)) }
