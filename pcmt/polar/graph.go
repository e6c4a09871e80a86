package polar

import "github.com/pcmtnet/pcmtnet/pcmt/graph"

// Graph builds the code's unpruned factor graph. Column 0 is the frozen side and
// the last column holds the symbols:
//
//	column   0       1       2
//	row 0    o---+---o---+---o
//	row 1    o---|-+-o---'---o
//	row 2    o---'-|-o---+---o
//	row 3    o-----'-o---'---o
//	span       2       1
//
// The symbols are numbered by position. The dropped variables follow, column by
// column. Each frozen row has a check that holds only its first variable.
func (c *Code) Graph() (*graph.Graph, error) {
	return graph.New(c.Length(), c.Length()*(c.stages+1), c.checks)
}

func (c *Code) variable(column, row int) int32 {
	if column == c.stages {
		return c.position[row]
	}
	return int32((column+1)*c.Length() + row)
}

func (c *Code) checks(yield func([]int32) bool) {
	check := make([]int32, 0, 3)
	for row, position := range c.position {
		if int(position) >= len(c.information) && !yield(append(check, c.variable(0, row))) {
			return
		}
	}
	for stage := range c.stages {
		span := 1 << (c.stages - 1 - stage)
		for row := range c.Length() {
			check = append(check[:0], c.variable(stage, row), c.variable(stage+1, row))
			if row&span == 0 && row+span < c.Length() {
				check = append(check, c.variable(stage, row+span))
			}
			if !yield(check) {
				return
			}
		}
	}
}
