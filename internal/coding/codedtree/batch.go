package codedtree

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// batchOpening reveals the symbols of a checked list, their paths, and the
// companions of those in the base layer.
func (s *Shape) batchOpening(m *scratch, symbols []int) opening {
	var onPath []int32 // for each base symbol, where its path has got to
	rest := symbols
	return s.newOpening(m, s.base(), 3*len(symbols), func(j int, positions []int32) []int32 {
		l := &s.layers[j]
		for ; len(rest) > 0 && rest[0] < int(l.offset+l.n); rest = rest[1:] {
			positions = append(positions, int32(rest[0])-l.offset)
		}
		if j == s.base() {
			onPath = resize(&m.onPath, len(positions))
			copy(onPath, positions)
			return positions
		}
		for i := range onPath {
			onPath[i] %= l.k
			if position, ok := l.companion(onPath[i], int32(symbols[i])); ok {
				positions = append(positions, position)
			}
		}
		return positions
	})
}

// BatchSize implements [scheme.Scheme]. It ignores order, repeats and
// numbers that name no symbol.
func (s *Shape) BatchSize(symbols []int) int {
	if sets.CheckList(symbols, s.symbols) != nil {
		symbols = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(symbols))), func(symbol int) bool {
			return symbol < 0 || symbol >= s.symbols
		})
	}
	m := spareScratch.Get().(*scratch)
	defer m.release()
	return s.batchOpening(m, symbols).size()
}

// readBatch verifies a batch and returns all that it reveals.
func (s *Shape) readBatch(root []byte, symbols []int, batch []byte, m *scratch) (opening, [][]byte, error) {
	if err := sets.CheckList(symbols, s.symbols); err != nil {
		return opening{}, nil, err
	}
	o := s.batchOpening(m, symbols)
	lowest, upper, err := o.split(batch)
	if err != nil {
		return o, nil, err
	}
	values, err := o.read(root, lowest, upper)
	return o, values, err
}

var (
	_ scheme.BatchVerifier = (*Shape)(nil)
	_ scheme.BatchAppender = (*tree)(nil)
)

// VerifyBatch checks a batch against a root, and keeps nothing.
func (s *Shape) VerifyBatch(root []byte, symbols []int, batch []byte) error {
	if err := s.checkRoot(root); err != nil {
		return err
	}
	m := spareScratch.Get().(*scratch)
	defer m.release()
	_, _, err := s.readBatch(root, symbols, batch, m)
	return err
}
