package stalling

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// searchSquare tries where the rows and columns cross that are drawn least. A large square has too many cells for a descent to get there.
func (l *learner) searchSquare() {
	square, is := l.layout.(scheme.Square)
	if !is || square.Square() == nil {
		return
	}
	cells := square.Square()
	width := int(math.Sqrt(float64(len(cells))))
	side := int(math.Ceil(math.Sqrt(float64(scheme.Base(l.layout).Threshold))))
	drawn := make([]int, len(l.of))
	for _, draw := range l.Draws {
		for _, position := range draw {
			drawn[position]++
		}
	}
	byRows := func(row, column int) int { return drawn[cells[row*width+column]] }
	byColumns := func(column, row int) int { return byRows(row, column) }
	const starts, turns = 6, 4
	for start := range starts {
		var rows []int
		columns := l.random.Perm(width)[:side]
		if start == 0 {
			columns = leastDrawn(width, side, sets.Upto(width), byColumns)
		}
		for range turns {
			rows = leastDrawn(width, side, columns, byRows)
			columns = leastDrawn(width, side, rows, byColumns)
		}
		var symbols []int
		for _, row := range rows {
			for _, column := range columns {
				symbols = append(symbols, cells[row*width+column])
			}
		}
		slices.Sort(symbols)
		l.consider(symbols)
	}
}

// leastDrawn picks so many lines by their cells on some of the lines across.
func leastDrawn(width, count int, across []int, drawn func(line, across int) int) []int {
	sums := make([]int, width)
	for line := range sums {
		for _, other := range across {
			sums[line] += drawn(line, other)
		}
	}
	lines := sets.Upto(width)
	slices.SortStableFunc(lines, func(a, b int) int { return sums[a] - sums[b] })
	return lines[:count]
}
