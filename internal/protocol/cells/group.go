package cells

import (
	"bytes"
	"fmt"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// Group has the cells of one group of one block that some node of this process has verified. Each
// node keeps the Set of those that it holds. Its methods are for jobs. Once it is whole, it is a scheme.Source.
type Group struct {
	Symbols []int
	// All is the set of its cells.
	All Set
	// Cells has a place for each. A node reads only those that it holds, and they change no more.
	Cells [][]byte

	scheme scheme.Cellular
	root   []byte

	mu     sync.Mutex
	filled bool
	whole  []byte
	// split is the latest batch that Split has cut, and parts what came of it.
	split []byte
	parts [][]byte
}

// Verify checks some of the cells that a peer has sent, and keeps them.
func (g *Group) Verify(sent Set, cells [][]byte) error {
	if &cells[0] == &g.Cells[0] {
		return nil // they come from a node of this process that holds them
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	news := make([][]byte, len(cells))
	for cell := range sent.All() {
		switch known := g.Cells[cell]; {
		case known == nil:
			news[cell] = cells[cell]
		case !bytes.Equal(known, cells[cell]):
			// A commitment admits one cell and one proof in each place.
			return fmt.Errorf("cell %d does not match its commitment", cell)
		}
	}
	for i, symbol := range g.Symbols {
		rows := g.rowsOf(news, i)
		if !slices.ContainsFunc(rows, func(cell []byte) bool { return cell != nil }) {
			continue
		}
		if err := g.scheme.VerifyCells(g.root, symbol, rows); err != nil {
			return err
		}
	}
	g.keep(news)
	return nil
}

func (g *Group) keep(cells [][]byte) {
	for cell, content := range cells {
		if content != nil && g.Cells[cell] == nil {
			g.Cells[cell] = content
		}
	}
}

func (g *Group) rowsOf(cells [][]byte, index int) [][]byte {
	rows := g.scheme.Cells()
	return cells[index*rows:][:rows]
}

// Fill takes the cells of all blobs that the block shares with the mempool, and returns those in some rows.
func (g *Group) Fill(m *Mempool, rows Set) (Set, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	count := g.scheme.Cells()
	if !g.filled {
		made, err := m.cells(g.scheme, g.Symbols)
		if err != nil {
			return "", err
		}
		made = slices.Clone(made)
		for cell := range made {
			if !g.scheme.SameRow(g.root, m.block.Root(), cell%count) {
				made[cell] = nil
			}
		}
		g.keep(made)
		g.filled = true
	}
	if len(g.Symbols) == 1 {
		return rows, nil
	}
	return SetOf(len(g.Cells), func(cell int) bool { return rows.Has(cell % count) }), nil
}

// Split cuts a batch that the node publishes into cells. It verifies none, and so keeps none.
func (g *Group) Split(batch []byte) (_ [][]byte, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.whole != nil && bytes.Equal(g.whole, batch) {
		return g.Cells, nil
	}
	if g.parts == nil || !bytes.Equal(g.split, batch) {
		g.split = batch
		g.parts, err = split(g.scheme, g.Symbols, batch)
	}
	return g.parts, err
}

func split(s scheme.Cellular, symbols []int, batch []byte) (all [][]byte, err error) {
	size := s.Cells() * s.CellSize()
	if len(batch) != len(symbols)*size {
		return nil, fmt.Errorf("a batch of %d bytes is not that of %d symbols", len(batch), len(symbols))
	}
	for i, symbol := range symbols {
		cells, err := s.SplitCells(symbol, batch[i*size:][:size])
		if err != nil {
			return nil, err
		}
		all = append(all, cells...)
	}
	return all, nil
}

// Whole returns the batch of all its symbols, which nobody may change. The node must hold every cell.
func (g *Group) Whole() (_ []byte, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.whole == nil {
		g.whole, err = g.Batch(g.Symbols)
	}
	return g.whole, err
}

// Has implements scheme.Source.
func (g *Group) Has(symbol int) bool { return slices.Contains(g.Symbols, symbol) }

// Batch implements scheme.Source.
func (g *Group) Batch(symbols []int) (batch []byte, err error) {
	for _, symbol := range symbols {
		index := slices.Index(g.Symbols, symbol)
		if index < 0 {
			return nil, fmt.Errorf("symbol %d is of another group", symbol)
		}
		joined, err := g.scheme.JoinCells(symbol, g.rowsOf(g.Cells, index))
		if err != nil {
			return nil, err
		}
		if len(symbols) == 1 {
			return joined, nil
		}
		batch = append(batch, joined...)
	}
	return batch, nil
}
