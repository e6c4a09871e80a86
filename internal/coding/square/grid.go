package square

import "github.com/pcmtnet/pcmtnet/internal/coding/merkle"

// Grid is the geometry of a square. A line is a row, numbered from 0, or a
// column, numbered from Width.
type Grid struct {
	Side  int // of the data square
	Width int // of the extended one
}

// stallSide is the fewest unknown symbols that leave a line unsolvable.
func (g Grid) stallSide() int { return g.Width - g.Side + 1 }

// Position numbers the cells: the data first, then the rest row by row.
func (g Grid) Position(row, column int) int {
	switch {
	case row >= g.Side:
		return row*g.Width + column
	case column >= g.Side:
		return g.Side*g.Side + row*(g.Width-g.Side) + column - g.Side
	}
	return row*g.Side + column
}

// Cell is the inverse of Position.
func (g Grid) Cell(position int) (row, column int) {
	beside := position - g.Side*g.Side
	switch {
	case beside < 0:
		return position / g.Side, position % g.Side
	case position < g.Side*g.Width:
		return beside / (g.Width - g.Side), g.Side + beside%(g.Width-g.Side)
	}
	return position / g.Width, position % g.Width
}

// at returns the position at an index of a line.
func (g Grid) at(line, index int) int {
	if line < g.Width {
		return g.Position(line, index)
	}
	return g.Position(index, line-g.Width)
}

func (g Grid) inRow(position int) merkle.Leaf {
	row, column := g.Cell(position)
	return merkle.Leaf{Symbol: position, Tree: row, Index: column}
}

func (g Grid) inColumn(position int) merkle.Leaf {
	row, column := g.Cell(position)
	return merkle.Leaf{Symbol: position, Tree: g.Width + column, Index: row}
}
