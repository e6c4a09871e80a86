// Package square is two-dimensional Reed-Solomon under any kind of Merkle tree: the
// code, its repair and its proofs of miscoding. It is the part that rs2d and celestia share.
package square

import (
	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Config is what sets one kind of square apart.
type Config[H comparable] struct {
	Grid
	// SymbolSize is a multiple of SymbolMultiple.
	SymbolSize int
	Hasher     merkle.Hasher[H]
	// ByColumn proves samples under their columns, not their rows.
	ByColumn bool
	// Framing is the bytes at the start of each data symbol that are no payload.
	Framing int
	// FaultByte is the one of a symbol that a fault changes.
	FaultByte int
}

// Square is a scheme.Scheme but for Spec, Build and BuildMiscoded.
type Square[H comparable] struct {
	Grid
	forest[H]
	// across returns a symbol's leaf in the line that crosses its home.
	across             func(position int) merkle.Leaf
	framing, faultByte int
	codec              *codec
	layers             []scheme.Layer
}

// forest lies one level deeper than Grid, so that the Width of a Square is not ambiguous.
type forest[H comparable] struct{ *merkle.Forest[H] }

// New returns the square of a configuration.
func New[H comparable](c Config[H]) *Square[H] {
	home, across := c.inRow, c.inColumn
	if c.ByColumn {
		home, across = across, home
	}
	n, threshold := c.Width*c.Width, c.stallSide()*c.stallSide()
	return &Square[H]{
		Grid:   c.Grid,
		forest: forest[H]{&merkle.Forest[H]{Trees: 2 * c.Width, Width: c.Width, Symbols: n, SymbolSize: c.SymbolSize, Hasher: c.Hasher, Home: home}},
		across: across, framing: c.Framing, faultByte: c.FaultByte,
		codec:  newCodec(c.Grid, c.SymbolSize),
		layers: []scheme.Layer{{K: c.Side * c.Side, N: n, Threshold: threshold, Variables: n, Floor: threshold}},
	}
}
