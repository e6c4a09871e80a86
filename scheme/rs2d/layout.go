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
