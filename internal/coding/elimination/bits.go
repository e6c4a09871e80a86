package elimination

import (
	"iter"
	"math/bits"
	"slices"
)

const wordBits = 64

// vector is a row of bits.
type vector []uint64

func (v vector) has(i int) bool { return v[i/wordBits]>>(i%wordBits)&1 == 1 }
func (v vector) flip(i int)     { v[i/wordBits] ^= 1 << (i % wordBits) }

func (v vector) add(other vector) {
	for i, word := range other[:len(v)] {
		v[i] ^= word
	}
}

func (v vector) count() (ones int) {
	for _, word := range v {
		ones += bits.OnesCount64(word)
	}
	return ones
}

// first returns the lowest bit that is set, or -1.
func (v vector) first() int {
	i := slices.IndexFunc(v, func(word uint64) bool { return word != 0 })
	if i < 0 {
		return -1
	}
	return i*wordBits + bits.TrailingZeros64(v[i])
}

// members yields the bits that are set, ascending.
func (v vector) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range v {
			for ; word != 0; word &= word - 1 {
				if !yield(i*wordBits + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// matrix is rows of equal length in one allocation.
type matrix struct {
	words int // in a row
	all   []uint64
}

func newMatrix(rows, columns int) matrix {
	words := (columns + wordBits - 1) / wordBits
	return matrix{words, make([]uint64, rows*words)}
}

func (m matrix) row(i int) vector { return m.all[i*m.words:][:m.words] }

// band is one variable's bit in each of several words of the code, so that one pass
// over the graph computes them all, in memory that does not grow with their number.
type band [bandWords]uint64

const (
	bandWords = 4
	bandBits  = bandWords * wordBits
)

func (b *band) add(other *band) {
	b[0], b[1], b[2], b[3] = b[0]^other[0], b[1]^other[1], b[2]^other[2], b[3]^other[3]
}
