package square

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// cells are the known symbols of a square, by position. The row and the column of
// a symbol share its leaf, so that it is hashed once.
type cells[H comparable] struct {
	*Square[H]
	symbols [][]byte
	leaves  []H
}

func (s *Square[H]) newCells() cells[H] {
	return cells[H]{s, make([][]byte, s.Symbols), make([]H, s.Symbols)}
}

// set learns and hashes so many symbols.
func (c cells[H]) set(count int, at func(i int) (position int, symbol []byte)) {
	positions, leaves := make([]int, count), make([]H, count)
	merkle.HashLeaves(c.Hasher, leaves, func(i int) (int, []byte) {
		position, symbol := at(i)
		positions[i], c.symbols[position] = position, symbol
		return position, symbol
	})
	for i, position := range positions {
		c.leaves[position] = leaves[i]
	}
}

// line returns the symbols of a line, nil where unknown.
func (c cells[H]) line(line int) [][]byte {
	symbols := make([][]byte, c.Width)
	for index := range symbols {
		symbols[index] = c.symbols[c.at(line, index)]
	}
	return symbols
}

// tree commits to a line whose symbols are all known.
func (c cells[H]) tree(line int) merkle.Tree[H] {
	return merkle.NewTree(c.Hasher, c.Width, func(leaves []H) {
		for index := range leaves {
			leaves[index] = c.leaves[c.at(line, index)]
		}
	})
}

// eachLine calls do on all cores for the lines from first up to end, which must not cross.
func (s *Square[H]) eachLine(first, end int, do func(line int)) {
	parallel.Each(end-first, s.Width*s.SymbolSize, func(i int) { do(first + i) })
}

// Extend builds the block of some data symbols, wrongly unless the fault is nil. It calls
// data on all cores, and keeps what that returns. The hasher must be able to join those symbols.
func (s *Square[H]) Extend(data func(position int) []byte, fault *scheme.Fault) (scheme.Block, error) {
	if fault != nil && !s.canBreak(*fault) {
		return nil, fmt.Errorf("the square has no position %d in layer %d; it has positions 0 to %d in layer 1",
			fault.Position, fault.Layer, s.Symbols-1)
	}
	c := s.extend(data)
	if fault != nil {
		symbol := c.symbols[fault.Position]
		symbol[s.faultByte] ^= 1
		c.set(1, func(int) (int, []byte) { return fault.Position, symbol })
	}
	return c.commit(), nil
}

// extend codes the data rows and then every column. The other rows are codewords
// as a result, since the code is linear.
func (s *Square[H]) extend(data func(position int) []byte) cells[H] {
	c := s.newCells()
	s.eachLine(0, s.Side, func(row int) {
		c.set(s.Side, func(column int) (int, []byte) {
			position := s.Position(row, column)
			return position, data(position)
		})
		c.extendLine(row)
	})
	s.eachLine(s.Width, 2*s.Width, c.extendLine)
	return c
}

func (c cells[H]) extendLine(line int) {
	symbols := c.line(line)
	c.codec.complete(symbols)
	c.set(c.Width-c.Side, func(i int) (int, []byte) { return c.at(line, c.Side+i), symbols[c.Side+i] })
}

func (c cells[H]) commit() *merkle.Block[H] {
	trees := make([]merkle.Tree[H], c.Trees)
	parallel.Each(c.Trees, merkle.TreeWork(c.Width), func(line int) { trees[line] = c.tree(line) })
	return c.NewBlock(c.symbols, trees)
}
