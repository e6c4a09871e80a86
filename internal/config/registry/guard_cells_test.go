package registry

import (
	"bytes"
	"errors"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/peerdas"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// dropsACell is a user's scheme that breaks a promise.
type dropsACell struct {
	scheme.Scheme
	scheme.Cellular
	scheme.Framer
}

func (d dropsACell) SplitCells(symbol int, batch []byte) ([][]byte, error) {
	return must(d.Cellular.SplitCells(symbol, batch))[1:], nil
}

func TestAUsersSchemeHasCellsJustIfItSaysSo(t *testing.T) {
	guard := func(s scheme.Scheme) scheme.Scheme {
		return must(Builtin().Fork().guardScheme(s.Spec(), func() (scheme.Scheme, error) { return s, nil }))
	}
	if _, ok := scheme.AsCellular(guard(must(uncoded.New(scheme.Spec{K: 4, SymbolSize: 64})))); ok {
		t.Error("a plain tree has cells")
	}
	inner := must(peerdas.New(scheme.Spec{SymbolSize: 4096}, peerdas.Keys{}))
	s := guard(inner).(scheme.Costly).Memoized()
	cellular, ok := scheme.AsCellular(s)
	if !ok || cellular.Cells() != 2 || cellular.CellSize() != 2096 {
		t.Fatal("the guard hides the cells")
	}
	block := must(s.Build(blobs.Payload(2, 0)))
	root, batch := block.Root(), must(block.Batch([]int{5}))
	cells := must(cellular.SplitCells(5, batch))
	if !bytes.Equal(must(cellular.JoinCells(5, cells)), batch) || cellular.VerifyCells(root, 5, cells) != nil || !cellular.SameRow(root, root, 1) {
		t.Error("the cells do not pass through the guard")
	}
	if cellular.VerifyCells(root, 5, cells[1:]) == nil {
		t.Error("the guard loses a refusal")
	}
	broken, _ := scheme.AsCellular(guard(dropsACell{inner, inner.(scheme.Cellular), inner.(scheme.Framer)}))
	_, err := broken.SplitCells(5, batch)
	if _, blamed := errors.AsType[*Failure](err); !blamed {
		t.Errorf("too few cells give %v", err)
	}
}
