package square

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// Layers implements scheme.Layout.
func (s *Square[H]) Layers() []scheme.Layer { return s.layers }

// Rows lists all positions, row by row.
func (s *Square[H]) Rows() []int {
	positions := make([]int, s.Symbols)
	for cell := range positions {
		positions[cell] = s.Position(cell/s.Width, cell%s.Width)
	}
	return positions
}

// StoppingSet is the top left corner, just too wide for its lines to be solved.
func (s *Square[H]) StoppingSet(layer int) []int {
	if layer != 1 {
		return nil
	}
	var set []int
	for row := range s.stallSide() {
		for column := range s.stallSide() {
			set = append(set, s.Position(row, column))
		}
	}
	slices.Sort(set)
	return set
}

// Variables implements scheme.Layout.
func (s *Square[H]) Variables(layer int, kind scheme.Kind) []int {
	var positions []int
	for position := range s.Symbols {
		isData := position < s.Side*s.Side
		if layer == 1 && (kind == scheme.Data && isData || kind == scheme.Parity && !isData) {
			positions = append(positions, position)
		}
	}
	return positions
}

func (s *Square[H]) canBreak(fault scheme.Fault) bool {
	return fault.Layer == 1 && fault.Position >= 0 && fault.Position < s.Symbols
}
