package merkle

import (
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/coding/sha256x2"
)

// HashAll is HashLeaves on all cores.
func (f *Forest[H]) HashAll(leaves []H, at func(index int) (number int, symbol []byte)) {
	parallel.Pairs(len(leaves), f.SymbolSize, func(from, to int) {
		HashLeaves(f.Hasher, leaves[from:to], func(i int) (int, []byte) { return at(from + i) })
	})
}

// HashLeaves sets each leaf to that of its symbol, two at a time. It leaves alone those whose symbol is nil.
func HashLeaves[H comparable](hasher Hasher[H], leaves []H, at func(index int) (number int, symbol []byte)) {
	const usualPrefix = 32
	room := make([]byte, 2*usualPrefix)
	var (
		messages [2]sha256x2.Message
		indices  [2]int
		count    int
	)
	set := func(i int, digest Hash) { leaves[indices[i]] = hasher.Leaf(messages[i].Head, digest) }
	for index := range leaves {
		number, symbol := at(index)
		if symbol == nil {
			continue
		}
		prefix := hasher.Prefix(room[count*usualPrefix:][:0:usualPrefix], number, symbol)
		messages[count], indices[count] = sha256x2.Message{Head: prefix, Body: symbol}, index
		if count = (count + 1) % 2; count == 0 {
			first, second := sha256x2.Sum(messages[0], messages[1])
			set(0, first)
			set(1, second)
		}
	}
	if count == 1 {
		set(0, messages[0].Sum())
	}
}
