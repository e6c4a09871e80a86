package pcmt

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/codedtree"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Params describes a tree. Each layer has Q times Rate fewer data symbols than the
// one below, and for each both that number and its quotient by Rate must be whole.
type Params struct {
	// K counts the data symbols of the base layer.
	K int
	// Rate is data symbols over all symbols, before puncturing; 1.0/3 is exact enough.
	Rate float64
	// Q is how many symbols of a layer, before puncturing, share a parent.
	Q int
	// Layers counts the coded layers. The root is not one of them.
	Layers int
	// SymbolSize is the length of a base symbol in bytes.
	SymbolSize int
	// Variant is Pruned unless set.
	Variant Variant
}

// Shape is a tree without contents, made by [NewShape]. It is immutable and safe
// for concurrent use.
type Shape struct{ tree *codedtree.Shape }

// NewShape designs the codes for p, or takes them from a cache of recent designs.
// If p is impossible, the error names the key at fault and the nearest values that work.
func NewShape(p Params) (*Shape, error) {
	family, ok := p.Variant.family()
	if !ok {
		return nil, fmt.Errorf("variant: %d is none of Pruned, Unpruned and Naive", p.Variant)
	}
	tree, err := codedtree.New(scheme.Spec{K: p.K, Rate: p.Rate, Q: p.Q, Layers: p.Layers, SymbolSize: p.SymbolSize}, family)
	if err != nil {
		return nil, err
	}
	return &Shape{tree}, nil
}

// WithElimination returns the same shape with a stronger decoder. Where peeling stalls it goes on
// by Gaussian elimination, and so stalls only where no decoder could succeed. Roots, samples and
// proofs are the same. It fails if a layer has more than 32,768 symbols.
func (s *Shape) WithElimination() (*Shape, error) {
	tree, err := s.tree.WithElimination()
	if err != nil {
		return nil, err
	}
	return &Shape{tree.(*codedtree.Shape)}, nil
}

// Scheme returns the shape as nodes and fraud proofs take it. That view also gives
// sizes, builds miscoded trees, and predicts decoding without any bytes.
func (s *Shape) Scheme() scheme.Scheme { return s.tree }

// Layers describes the layers, top first.
func (s *Shape) Layers() []scheme.Layer { return slices.Clone(s.tree.Layers()) }

// StoppingSet returns the positions of a smallest set that stalls a layer, or nil
// if there is no such layer. Of equals, it takes the one that fewest samples touch.
func (s *Shape) StoppingSet(layer int) []int { return s.tree.StoppingSet(layer) }

// Build encodes and commits to a payload, on all cores. The payload is copied, and
// padded with zeros to K symbols.
func (s *Shape) Build(payload []byte) (*Tree, error) {
	block, err := s.tree.Build(payload)
	if err != nil {
		return nil, err
	}
	return &Tree{shape: s, block: block}, nil
}

// Verify returns nil only if root commits to the sample at its position.
func (s *Shape) Verify(root []byte, sample Sample) error {
	return s.tree.VerifySample(root, sample.Position, sample.Symbol, sample.Proof)
}

// VerifyBatch returns nil only if root commits to every symbol of the batch.
func (s *Shape) VerifyBatch(root []byte, batch Batch) error {
	return s.tree.VerifyBatch(root, batch.Symbols, batch.Bytes)
}

// VerifyMiscoding returns nil only if proof, from a [MiscodingError], shows that
// a layer under root is not a codeword.
func (s *Shape) VerifyMiscoding(root, proof []byte) error {
	return s.tree.VerifyMiscoding(root, proof)
}
