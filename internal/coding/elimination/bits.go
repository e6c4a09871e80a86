package elimination

import "github.com/pcmtnet/pcmtnet/internal/coding/sets"

// matrix is rows of equal length in one allocation.
type matrix struct {
	words int // in a row
	all   []uint64
}

func newMatrix(rows, columns int) matrix {
	words := sets.Words(columns)
	return matrix{words, make([]uint64, rows*words)}
}

func (m matrix) row(i int) sets.Bits { return m.all[i*m.words:][:m.words] }

// band is one variable's bit in each of several words of the code, so that one pass
// over the graph computes them all, in memory that does not grow with their number.
type band [bandWords]uint64

const (
	bandWords = 4
	bandBits  = bandWords * sets.WordBits
)

func (b *band) add(other *band) {
	b[0], b[1], b[2], b[3] = b[0]^other[0], b[1]^other[1], b[2]^other[2], b[3]^other[3]
}
