package square

import (
	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// peeler solves lines by counting. A cell is known if it was served, or if its row or column is solved.
type peeler struct {
	Grid
	served []bool // by cell, row by row
	// known counts the cells of each line, until it is solved.
	known  []int
	solved []bool
	// rows and columns count the solved ones.
	rows, columns int
	// spoilt are the fault's row and column, if there is one.
	spoilt []int
}

// NewPeeler implements [peeling.Incremental].
func (s *Square[H]) NewPeeler(served []bool, fault *scheme.Fault) peeling.Peeler {
	return s.newPeeler(served, fault)
}

func (s *Square[H]) newPeeler(served []bool, fault *scheme.Fault) *peeler {
	p := &peeler{Grid: s.Grid, served: make([]bool, s.Symbols), known: make([]int, s.Trees), solved: make([]bool, s.Trees)}
	if fault != nil && s.canBreak(*fault) {
		row, column := s.Cell(fault.Position)
		p.spoilt = []int{row, s.Width + column}
	}
	inColumn := p.known[s.Width:]
	for row := range s.Width {
		// Either part of a row has consecutive positions.
		cells := p.served[row*s.Width:][:s.Width]
		copy(cells[:s.Side], served[min(s.Position(row, 0), len(served)):])
		copy(cells[s.Side:], served[min(s.Position(row, s.Side), len(served)):])
		inRow := 0
		for column, has := range cells {
			inRow, inColumn[column] = inRow+count(has), inColumn[column]+count(has)
		}
		p.known[row] = inRow
	}
	// With most cells served, this spares the solving.
	for _, known := range p.known[:s.Width] {
		p.rows += count(known >= s.Side)
	}
	if p.decoded() {
		return p
	}
	p.rows = 0
	for line := range s.Trees {
		p.solve(line)
	}
	return p
}

func (p *peeler) Add(position int) {
	row, column := p.Cell(position)
	cell, columnLine := row*p.Width+column, p.Width+column
	if p.served[cell] || p.solved[row] || p.solved[columnLine] {
		return
	}
	p.served[cell] = true
	p.known[row]++
	p.known[columnLine]++
	p.solve(row)
	p.solve(columnLine)
}

// solve completes a line if it can, and then those that cross it.
func (p *peeler) solve(line int) {
	if p.solved[line] || p.known[line] < p.Side || p.decoded() {
		return
	}
	p.solved[line] = true
	crossing, cell, stride := p.Width, line*p.Width, 1
	if line < p.Width {
		p.rows++
	} else {
		p.columns++
		crossing, cell, stride = 0, line-p.Width, p.Width
	}
	known, solved := p.known[crossing:][:p.Width], p.solved[crossing:][:p.Width]
	for i := range known {
		known[i] += count(!p.served[cell+i*stride])
	}
	for i := 0; i < len(known) && !p.decoded(); i++ {
		if count(!solved[i])*known[i] >= p.Side {
			p.solve(crossing + i)
		}
	}
}

// count compiles to no branch, which random samples would defeat.
func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

// decoded needs no more lines: so many in one direction solve all in the other.
func (p *peeler) decoded() bool { return max(p.rows, p.columns) >= p.Side }

// miscoded reports whether the fault shows. It does as soon as its row or column can be solved, whether or not it was served.
func (p *peeler) miscoded() bool {
	return p.spoilt != nil && (p.decoded() || p.solved[p.spoilt[0]] || p.solved[p.spoilt[1]])
}

func (p *peeler) Stalled() bool { return !p.decoded() && !p.miscoded() }

// Peel implements scheme.Layout.
func (s *Square[H]) Peel(served []bool, fault *scheme.Fault) scheme.Outcome {
	p := s.newPeeler(served, fault)
	switch {
	case p.miscoded():
		return scheme.Outcome{State: scheme.Miscoded, Layer: 1}
	case p.decoded():
		return scheme.Outcome{State: scheme.Decoded}
	}
	unknown := 0
	for row, known := range p.known[:s.Width] {
		if !p.solved[row] {
			unknown += s.Width - known
		}
	}
	missing := make([]int, 0, unknown)
	// The data, what lies beside it, and the rows below: the order of the positions.
	for _, part := range [][4]int{{0, s.Side, 0, s.Side}, {0, s.Side, s.Side, s.Width}, {s.Side, s.Width, 0, s.Width}} {
		for row := part[0]; row < part[1]; row++ {
			for column := part[2]; column < part[3] && !p.solved[row]; column++ {
				if !p.served[row*s.Width+column] && !p.solved[s.Width+column] {
					missing = append(missing, s.Position(row, column))
				}
			}
		}
	}
	return scheme.Outcome{State: scheme.Stalled, Layer: 1, Missing: missing}
}
