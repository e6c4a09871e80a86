package rs2d

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// cells are the known symbols of a square, by position. The row and the column of
// a symbol share its leaf, so that it is hashed once.
type cells struct {
	*square
	symbols [][]byte
	leaves  []merkle.Hash
}

func (s *square) newCells() cells {
	return cells{s, make([][]byte, s.Symbols), make([]merkle.Hash, s.Symbols)}
}

func (c cells) set(position int, symbol []byte) {
	c.symbols[position], c.leaves[position] = symbol, merkle.HashLeaf(position, symbol)
}

// line returns the symbols of a line, nil where unknown.
func (c cells) line(line int) [][]byte {
	symbols := make([][]byte, c.width)
	for index := range symbols {
		symbols[index] = c.symbols[c.at(line, index)]
	}
	return symbols
}

// tree commits to a line whose symbols are all known.
func (c cells) tree(line int) merkle.Tree {
	return merkle.NewTree(c.width, func(index int) merkle.Hash { return c.leaves[c.at(line, index)] })
}

// eachLine calls do on all cores for the lines from first up to end, which must not cross.
func (s *square) eachLine(first, end int, do func(line int)) {
	parallel.Each(end-first, s.width*s.SymbolSize, func(i int) { do(first + i) })
}

func (s *square) Build(payload []byte) (scheme.Block, error) {
	c, err := s.extend(payload)
	if err != nil {
		return nil, err
	}
	return c.commit(), nil
}

func (s *square) BuildMiscoded(payload []byte, fault scheme.Fault) (scheme.Block, error) {
	if !s.canBreak(fault) {
		return nil, fmt.Errorf("rs2d has no position %d in layer %d; it has positions 0 to %d in layer 1",
			fault.Position, fault.Layer, s.Symbols-1)
	}
	c, err := s.extend(payload)
	if err != nil {
		return nil, err
	}
	symbol := c.symbols[fault.Position]
	symbol[0] ^= 1
	c.set(fault.Position, symbol)
	return c.commit(), nil
}

// extend codes the data rows and then every column. The other rows are codewords
// as a result, since the code is linear.
func (s *square) extend(payload []byte) (cells, error) {
	if err := s.CheckPayload(payload, s.side*s.side); err != nil {
		return cells{}, err
	}
	c := s.newCells()
	s.eachLine(0, s.side, func(row int) {
		for column := range s.side {
			position := s.position(row, column)
			c.set(position, s.Cut(payload, position))
		}
		c.extendLine(row)
	})
	s.eachLine(s.width, 2*s.width, c.extendLine)
	return c, nil
}

func (c cells) extendLine(line int) {
	symbols := c.line(line)
	c.codec.complete(symbols)
	for index := c.side; index < c.width; index++ {
		c.set(c.at(line, index), symbols[index])
	}
}

func (c cells) commit() *merkle.Block {
	trees := make([]merkle.Tree, c.Trees)
	parallel.Each(c.Trees, merkle.TreeWork(c.width), func(line int) { trees[line] = c.tree(line) })
	return c.NewBlock(c.symbols, trees)
}
