package pcmt

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// Decoder collects the symbols under one root as they come, and decodes the layers
// from the top down. It is made by [Shape.NewDecoder] and is not safe for
// concurrent use.
type Decoder struct {
	shape *Shape
	root  []byte
	pool  scheme.Pool
}

// StallError says that the symbols held so far do not decode a layer.
type StallError struct {
	Layer int
	// Missing lists the layer's positions that are still unknown, ascending.
	Missing []int
}

func (e *StallError) Error() string {
	return fmt.Sprintf("decoding stalled on layer %d with %d symbols missing", e.Layer, len(e.Missing))
}

// MiscodingError is evidence that a layer is not a codeword.
type MiscodingError struct {
	Layer int
	// Proof convinces anyone who has the root; see [Shape.VerifyMiscoding].
	Proof []byte
}

func (e *MiscodingError) Error() string { return fmt.Sprintf("layer %d is miscoded", e.Layer) }

// NewDecoder starts decoding the tree with this root.
func (s *Shape) NewDecoder(root []byte) (*Decoder, error) {
	pool, err := s.tree.NewPool(root)
	if err != nil {
		return nil, err
	}
	return &Decoder{shape: s, root: slices.Clone(root), pool: pool}, nil
}

// Add verifies a sample and keeps a copy, with the upper symbols in its proof.
func (d *Decoder) Add(sample Sample) error {
	tree := d.shape.tree
	if sample.Position >= scheme.Base(tree).N || len(sample.Symbol) != tree.Spec().SymbolSize {
		return d.shape.Verify(d.root, sample) // fails, and says why
	}
	return d.pool.Add([]int{sample.Position}, slices.Concat(sample.Symbol, sample.Proof))
}

// AddBatch verifies a batch and keeps all of it, or fails and keeps nothing.
// The caller must not change batch.Bytes afterwards.
func (d *Decoder) AddBatch(batch Batch) error { return d.pool.Add(batch.Symbols, batch.Bytes) }

// Decode returns the padded payload, which the caller must not change, or a
// [*StallError], or a [*MiscodingError]. After a stall it can be called again
// with more symbols, and hashes nothing again that it has verified.
func (d *Decoder) Decode() ([]byte, error) {
	switch result := d.pool.Decode(); result.State {
	case scheme.Stalled:
		return nil, &StallError{Layer: result.Layer, Missing: result.Missing}
	case scheme.Miscoded:
		return nil, &MiscodingError{Layer: result.Layer, Proof: slices.Clone(result.Proof)}
	default:
		return result.Data, nil
	}
}
