package registry

import (
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/scheme"
)

var errNoCells = errors.New("the scheme has no cells")

func (g *guardedScheme) Cells() int    { return g.cells }
func (g *guardedScheme) CellSize() int { return g.cellSize }

func (g *guardedScheme) countCells() error {
	cellular, ok := scheme.AsCellular(g.inner)
	if !ok {
		return nil
	}
	g.cells = cellular.Cells()
	g.cellSize = cellular.CellSize()
	if g.cellSize < 1 {
		return errors.New("its CellSize is too small")
	}
	return nil
}

// tryCells is try for a method of scheme.Cellular.
func (g *guardedScheme) tryCells(method string, f func(scheme.Cellular) error) error {
	return g.try(method, func() error {
		cellular, ok := scheme.AsCellular(g.inner)
		if !ok {
			return errNoCells
		}
		return f(cellular)
	})
}

func (g *guardedScheme) SplitCells(symbol int, batch []byte) (cells [][]byte, err error) {
	err = g.tryCells("SplitCells", func(c scheme.Cellular) (err error) { cells, err = c.SplitCells(symbol, batch); return err })
	if err != nil {
		return nil, err
	}
	return ask(g, "SplitCells", func() [][]byte { return cells }, g.checkCells)
}

func (g *guardedScheme) checkCells(cells [][]byte) error {
	for row, cell := range cells {
		if len(cell) != g.cellSize {
			return fmt.Errorf("its cell %d has %d bytes, with a CellSize of %d", row, len(cell), g.cellSize)
		}
	}
	return sized[[]byte](g.cells)(cells)
}

func (g *guardedScheme) JoinCells(symbol int, cells [][]byte) (batch []byte, err error) {
	err = g.tryCells("JoinCells", func(c scheme.Cellular) (err error) { batch, err = c.JoinCells(symbol, cells); return err })
	return batch, err
}

func (g *guardedScheme) VerifyCells(root []byte, symbol int, cells [][]byte) error {
	return g.tryCells("VerifyCells", func(c scheme.Cellular) error { return c.VerifyCells(root, symbol, cells) })
}

func (g *guardedScheme) SameRow(a, b []byte, row int) bool {
	same, _ := ask(g, "SameRow", func() bool {
		cellular, ok := scheme.AsCellular(g.inner)
		return ok && cellular.SameRow(a, b, row)
	}, nil)
	return same
}
