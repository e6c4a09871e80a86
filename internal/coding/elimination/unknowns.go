package elimination

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
)

// Unknowns follows which symbols no decoder could tell from those that are held.
//
// The codewords that are zero on all held symbols form a space, and adding one of them to
// a block changes nothing that is held. So a symbol is determined just if it is zero in all
// of them. Unknowns keeps a basis of that space, and each new symbol takes one word out.
type Unknowns struct {
	// rows has each symbol's bit in each word of the basis, and nil once they are all zero.
	rows []sets.Bits
	open []int // the symbols that have a row, ascending
}

// Unknowns starts from the symbols that the system holds.
func (s *System) Unknowns() *Unknowns {
	u := &Unknowns{rows: make([]sets.Bits, s.g.Symbols())}
	if len(s.free) == 0 {
		return u
	}
	values, words := make([]band, s.g.Variables()), sets.Words(len(s.free))
	for from := 0; from < len(s.free); from += bandBits {
		for column, value := range s.solutions(s.free[from:min(from+bandBits, len(s.free))]) {
			values[s.inactive[column]] = value
		}
		s.propagate(values)
		for symbol, row := range u.rows {
			if values[symbol] == (band{}) {
				continue
			}
			if row == nil {
				u.rows[symbol] = make(sets.Bits, words)
			}
			copy(u.rows[symbol][from/sets.WordBits:], values[symbol][:])
		}
	}
	for symbol, row := range u.rows {
		if row != nil {
			u.open = append(u.open, symbol)
		}
	}
	return u
}

// solutions returns, by column, one solution for each of some free columns, in which no other of them is set.
func (s *System) solutions(frees []int) []band {
	values := make([]band, len(s.inactive))
	for i, column := range frees {
		sets.Bits(values[column][:]).Flip(i)
	}
	for _, e := range slices.Backward(s.equations) {
		var sum band
		for column := range e.columns.Members() {
			sum.add(&values[column])
		}
		values[e.pivot] = sum
	}
	return values
}

// Determined reports whether a symbol is held, or follows from those that are.
func (u *Unknowns) Determined(symbol int) bool { return u.rows[symbol] == nil }

// Add holds one more symbol. It returns those that this determines, itself too unless it was already.
func (u *Unknowns) Add(symbol int) (determined []int) {
	if u.Determined(symbol) {
		return nil
	}
	row := slices.Clone(u.rows[symbol])
	pivot := row.First()
	u.open = slices.DeleteFunc(u.open, func(other int) bool {
		if !u.rows[other].Has(pivot) {
			return false
		}
		if u.rows[other].Add(row); u.rows[other].First() >= 0 {
			return false
		}
		u.rows[other], determined = nil, append(determined, other)
		return true
	})
	return determined
}
