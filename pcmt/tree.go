package pcmt

import (
	"bytes"
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// Tree is an encoded payload, made by [Shape.Build]. It is safe for concurrent
// use, and the caller owns whatever its methods return.
type Tree struct {
	shape *Shape
	block scheme.Block
}

// Sample is a base symbol with its proof: from each layer above, the data symbol
// on its path and, where there is one, a parity symbol beside that.
type Sample struct {
	Position int
	Symbol   []byte
	Proof    []byte
}

// Batch is several symbols with their proofs, each shared part once.
type Batch struct {
	// Symbols are symbol numbers, strictly ascending.
	Symbols []int
	// Bytes has no framing; its length follows from Symbols.
	Bytes []byte
}

// Root returns the commitment.
func (t *Tree) Root() []byte { return bytes.Clone(t.block.Root()) }

// Sample returns a base symbol. For a position outside the base layer the sample
// has no bytes, and does not verify.
func (t *Tree) Sample(position int) Sample {
	sample := Sample{Position: position}
	if position >= scheme.Base(t.shape.tree).N {
		return sample
	}
	if batch, err := t.block.Batch([]int{position}); err == nil {
		size := t.shape.tree.Spec().SymbolSize
		sample.Symbol, sample.Proof = batch[:size:size], batch[size:]
	}
	return sample
}

// Batch returns symbols of any layers. They may be named in any order, and twice.
func (t *Tree) Batch(symbols []int) (Batch, error) {
	symbols = slices.Compact(slices.Sorted(slices.Values(symbols)))
	encoded, err := t.block.Batch(symbols)
	if err != nil {
		return Batch{}, err
	}
	return Batch{Symbols: symbols, Bytes: encoded}, nil
}
