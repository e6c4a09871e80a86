package sets

import (
	"iter"
	"math/bits"
	"slices"
)

// WordBits is how many numbers share an element of Bits.
const WordBits = 64

// Bits is a packed set, for linear algebra over bits.
type Bits []uint64

// NewBits returns an empty set with room for the numbers below a size.
func NewBits(size int) Bits { return make(Bits, Words(size)) }

// Words is the length of such a set.
func Words(size int) int { return CeilDiv(size, WordBits) }

// CeilDiv is how many parts of a size hold so many things.
func CeilDiv(things, size int) int { return (things + size - 1) / size }

// Has reports whether a bit is set.
func (v Bits) Has(i int) bool { return v[i/WordBits]>>(i%WordBits)&1 == 1 }

// Flip changes one bit.
func (v Bits) Flip(i int) { v[i/WordBits] ^= 1 << (i % WordBits) }

// Add XORs in a set that is at least as long.
func (v Bits) Add(other Bits) {
	for i, word := range other[:len(v)] {
		v[i] ^= word
	}
}

// Count returns the number of bits that are set.
func (v Bits) Count() (ones int) {
	for _, word := range v {
		ones += bits.OnesCount64(word)
	}
	return ones
}

// First returns the lowest bit that is set, or -1.
func (v Bits) First() int {
	i := slices.IndexFunc(v, func(word uint64) bool { return word != 0 })
	if i < 0 {
		return -1
	}
	return i*WordBits + bits.TrailingZeros64(v[i])
}

// Last returns the highest bit that is set, or -1.
func (v Bits) Last() int {
	for i, word := range slices.Backward(v) {
		if word != 0 {
			return i*WordBits + bits.Len64(word) - 1
		}
	}
	return -1
}

// Members yields the bits that are set, ascending.
func (v Bits) Members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range v {
			for ; word != 0; word &= word - 1 {
				if !yield(i*WordBits + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
