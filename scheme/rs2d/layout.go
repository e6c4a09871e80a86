package rs2d

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (s *square) Layers() []scheme.Layer { return s.layers }

func (s *square) Formulas(asked scheme.Spec) (formulas.Formulas, bool) {
	return formulas.Square(asked.K, asked.Rate), true
}

func (s *square) Square() []int {
	positions := make([]int, s.Symbols)
	for cell := range positions {
		positions[cell] = s.position(cell/s.width, cell%s.width)
	}
	return positions
}

// StoppingSet is the top left corner, just too wide for its lines to be solved.
func (s *square) StoppingSet(layer int) []int {
	if layer != 1 {
		return nil
	}
	var set []int
	for row := range s.stallSide() {
		for column := range s.stallSide() {
			set = append(set, s.position(row, column))
		}
	}
	slices.Sort(set)
	return set
}

func (s *square) Variables(layer int, kind scheme.Kind) []int {
	var positions []int
	for position := range s.Symbols {
		isData := position < s.side*s.side
		if layer == 1 && (kind == scheme.Data && isData || kind == scheme.Parity && !isData) {
			positions = append(positions, position)
		}
	}
	return positions
}

func (s *square) canBreak(fault scheme.Fault) bool {
	return fault.Layer == 1 && fault.Position >= 0 && fault.Position < s.Symbols
}

// Peel solves lines by counting. A fault spoils only its own row and column, and
// shows as soon as either can be solved, whether or not it was served.
func (s *square) Peel(served []bool, fault *scheme.Fault) scheme.Outcome {
	known := make([]bool, s.Symbols)
	counts := make([]int, s.Trees)
	var solvable []int
	learn := func(position int) {
		if known[position] {
			return
		}
		known[position] = true
		row, column := s.cell(position)
		for _, line := range [...]int{row, s.width + column} {
			if counts[line]++; counts[line] == s.side {
				solvable = append(solvable, line)
			}
		}
	}
	for position := range min(len(served), s.Symbols) {
		if served[position] {
			learn(position)
		}
	}
	for i := 0; i < len(solvable); i++ {
		for index := range s.width {
			learn(s.at(solvable[i], index))
		}
	}
	if fault != nil && s.canBreak(*fault) {
		if row, column := s.cell(fault.Position); max(counts[row], counts[s.width+column]) >= s.side {
			return scheme.Outcome{State: scheme.Miscoded, Layer: 1}
		}
	}
	return s.Outcome(func(position int) bool { return known[position] })
}
