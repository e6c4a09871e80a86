package rs2d

import (
	"math"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// maxWidth keeps a square within merkle.MaxSymbols.
const maxWidth = 1 << 13

// grid is the geometry of a square. A line is a row, numbered from 0, or a
// column, numbered from width.
type grid struct {
	side  int // of the data square
	width int // of the extended one
}

type square struct {
	grid
	*merkle.Forest
	codec  *codec
	layers []scheme.Layer
}

// New returns the scheme "rs2d". It passes over Q and Layers, and rounds up:
// the data side from √K, the extended side from √(K/Rate), and the symbol size
// to a multiple of 64. At rate 1/4 the extended side is exactly twice the data
// side, and likewise at 1/9, 1/16 and so on.
func New(spec scheme.Spec) (scheme.Scheme, error) {
	g, err := newGrid(spec)
	if err != nil {
		return nil, err
	}
	size, n := roundUp(spec.SymbolSize, symbolMultiple), g.width*g.width
	threshold := g.stallSide() * g.stallSide()
	return &square{
		grid:   g,
		Forest: &merkle.Forest{Trees: 2 * g.width, Width: g.width, Symbols: n, SymbolSize: size, Home: g.inRow},
		codec:  newCodec(g, size),
		layers: []scheme.Layer{{K: g.side * g.side, N: n, Threshold: threshold, Variables: n, Floor: threshold}},
	}, nil
}

// Cell returns where a position lies in the square that [New] makes of spec, with
// the data at the top left. Both are -1 if there is no such square or position.
func Cell(spec scheme.Spec, position int) (row, column int) {
	g, err := newGrid(spec)
	if err != nil || position < 0 || position >= g.width*g.width {
		return -1, -1
	}
	return g.cell(position)
}

func newGrid(spec scheme.Spec) (grid, error) {
	// Spec reports the exact ratio of two squares, which must come back as those squares.
	const rounding = 1e-9
	if err := merkle.CheckShape(spec.K, (maxWidth-1)*(maxWidth-1), spec.SymbolSize); err != nil {
		return grid{}, err
	}
	if math.IsNaN(spec.Rate) || spec.Rate <= 0 || spec.Rate >= 1 {
		return grid{}, keyed.Errorf("rate", "%g is not above 0 and below 1; use one such as 0.25 or 0.5", spec.Rate)
	}
	side := math.Ceil(math.Sqrt(float64(spec.K)))
	width := math.Ceil(math.Sqrt(float64(spec.K)/spec.Rate) - rounding)
	if stretch := math.Sqrt(1 / spec.Rate); math.Abs(stretch-math.Round(stretch)) < rounding {
		width = side * math.Round(stretch)
	}
	if width > maxWidth {
		return grid{}, keyed.Errorf("rate", "%g with k = %d makes the square wider than %d; the nearest that is possible is %g",
			spec.Rate, spec.K, maxWidth, side*side/(maxWidth*maxWidth))
	}
	return grid{side: int(side), width: int(max(width, side+1))}, nil
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

func (s *square) Spec() scheme.Spec {
	k := s.side * s.side
	return scheme.Spec{Scheme: "rs2d", K: k, Rate: float64(k) / float64(s.Symbols), SymbolSize: s.SymbolSize}
}

// stallSide is the fewest unknown symbols that leave a line unsolvable.
func (g grid) stallSide() int { return g.width - g.side + 1 }

func (g grid) position(row, column int) int {
	switch {
	case row >= g.side:
		return row*g.width + column
	case column >= g.side:
		return g.side*g.side + row*(g.width-g.side) + column - g.side
	}
	return row*g.side + column
}

func (g grid) cell(position int) (row, column int) {
	beside := position - g.side*g.side
	switch {
	case beside < 0:
		return position / g.side, position % g.side
	case position < g.side*g.width:
		return beside / (g.width - g.side), g.side + beside%(g.width-g.side)
	}
	return position / g.width, position % g.width
}

// at returns the position at an index of a line.
func (g grid) at(line, index int) int {
	if line < g.width {
		return g.position(line, index)
	}
	return g.position(index, line-g.width)
}

func (g grid) inRow(position int) merkle.Leaf {
	row, column := g.cell(position)
	return merkle.Leaf{Symbol: position, Tree: row, Index: column}
}

func (g grid) inColumn(position int) merkle.Leaf {
	row, column := g.cell(position)
	return merkle.Leaf{Symbol: position, Tree: g.width + column, Index: row}
}
