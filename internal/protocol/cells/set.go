package cells

import (
	"iter"
	"math/bits"
	"strings"
)

// Set is a bitmap of cells. It is immutable, so nodes of one process share equal ones, and it is "" just if it has none.
// Sets that meet in an operation are of the same number of cells.
type Set string

// SetOf has those of so many cells for which has is true.
func SetOf(count int, has func(cell int) bool) Set {
	bitmap := make([]byte, setSize(count))
	for cell := range count {
		if has(cell) {
			bitmap[cell/8] |= 1 << (cell % 8)
		}
	}
	return fromBitmap(bitmap)
}

func setSize(count int) int { return (count + 7) / 8 }

func fromBitmap(bitmap []byte) Set {
	for _, b := range bitmap {
		if b != 0 {
			return Set(bitmap)
		}
	}
	return ""
}

// Has reports whether a cell is in the set.
func (s Set) Has(cell int) bool { return s != "" && s[cell/8]&(1<<(cell%8)) != 0 }

// Len counts its cells.
func (s Set) Len() (count int) {
	for i := range len(s) {
		count += bits.OnesCount8(s[i])
	}
	return count
}

// All lists its cells, ascending.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range len(s) {
			for b := s[i]; b != 0; b &= b - 1 {
				if !yield(8*i + bits.TrailingZeros8(b)) {
					return
				}
			}
		}
	}
}

// And returns the cells that are in both.
func (s Set) And(t Set) Set {
	if s == "" || t == "" {
		return ""
	}
	return combine(s, t, func(a, b byte) byte { return a & b })
}

// Or returns those that are in either.
func (s Set) Or(t Set) Set {
	if s == "" || t == "" {
		return s + t
	}
	return combine(s, t, func(a, b byte) byte { return a | b })
}

// Without returns those that are not in t.
func (s Set) Without(t Set) Set {
	if s == "" || t == "" {
		return s
	}
	return combine(s, t, func(a, b byte) byte { return a &^ b })
}

// combine allocates only if the result is none of the two, nor empty. That is rare.
func combine(s, t Set, op func(a, b byte) byte) Set {
	var set, notS, notT byte
	for i := range len(s) {
		b := op(s[i], t[i])
		set |= b
		notS |= b ^ s[i]
		notT |= b ^ t[i]
	}
	switch {
	case set == 0:
		return ""
	case notS == 0:
		return s
	case notT == 0:
		return t
	}
	var result strings.Builder
	result.Grow(len(s))
	for i := range len(s) {
		result.WriteByte(op(s[i], t[i]))
	}
	return Set(result.String())
}
