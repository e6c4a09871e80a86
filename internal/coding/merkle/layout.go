package merkle

import "github.com/pcmtnet/pcmtnet/scheme"

// Unservable returns a copy of hidden: proofs hold only hashes, so they reveal no symbol.
func (f *Forest[H]) Unservable(hidden []bool) []bool {
	unservable := make([]bool, f.Symbols)
	copy(unservable, hidden)
	return unservable
}

// Outcome is how decoding a single layer ends when it finds no fault.
func (f *Forest[H]) Outcome(known func(symbol int) bool) scheme.Outcome {
	var missing []int
	for symbol := range f.Symbols {
		if !known(symbol) {
			missing = append(missing, symbol)
		}
	}
	if missing != nil {
		return scheme.Outcome{State: scheme.Stalled, Layer: 1, Missing: missing}
	}
	return scheme.Outcome{State: scheme.Decoded}
}
