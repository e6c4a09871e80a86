package codedtree

import (
	"math/bits"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/elimination"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/pcmt/polar"
)

// A producer that commits to junk, and then sends it symbol by symbol, must not get a ignore the bytes for each.
func TestRefutedSymbolsAreTriedAgainOnlyAFewTimes(t *testing.T) {
	const n, k = 1024, 512
	code, err := polar.SEF(n, k)
	if err != nil {
		t.Fatal(err)
	}
	g, err := code.Graph()
	if err != nil {
		t.Fatal(err)
	}
	held := sets.Of(sets.Upto(k), g.Symbols())
	e := &eliminator{unknowns: elimination.New(g, held).Unknowns(), refuted: make([]bool, len(held))}
	passes := 0
	for position := k; position < len(held); position++ {
		wanted := e.due(held)
		for _, symbol := range wanted {
			e.refuted[symbol] = true
		}
		if len(wanted) > 0 {
			passes++
		}
		if again := e.due(held); len(again) > 0 {
			t.Fatalf("%d symbols are due again although none came", len(again))
		}
		held[position] = true
	}
	if want := bits.Len(uint(len(held) - k)); passes != want {
		t.Errorf("%d symbols caused %d passes, want %d", len(held)-k, passes, want)
	}
}

// Symbols 2 and 3 together contradict a wrong symbol 0, although neither was refuted.
func TestARefutedSymbolIsTriedAgainWhenOthersBringNews(t *testing.T) {
	g, err := graph.New(4, 4, slices.Values([][]int32{{0, 1}, {0, 2, 3}}))
	if err != nil {
		t.Fatal(err)
	}
	held := []bool{true, false, false, false}
	e := &eliminator{unknowns: elimination.New(g, held).Unknowns(), refuted: []bool{false, true, false, false}}
	before := e.due(held)
	held[2], held[3] = true, true
	if after := e.due(held); len(before) > 0 || !slices.Equal(after, []int32{1}) {
		t.Errorf("%v are due, and then %v; want none, and then symbol 1", before, after)
	}
}
