package polar

import (
	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// NewPruned returns the scheme "prpcmt": sampling efficient freezing, pruned graphs.
func NewPruned(spec scheme.Spec) (scheme.Scheme, error) { return newScheme(spec, pcmt.Pruned) }

// NewUnpruned returns the scheme "pcmt": sampling efficient freezing, whole graphs.
func NewUnpruned(spec scheme.Spec) (scheme.Scheme, error) { return newScheme(spec, pcmt.Unpruned) }

// NewNaive returns the scheme "pcmt-naive": naive freezing, neither punctured nor pruned.
func NewNaive(spec scheme.Spec) (scheme.Scheme, error) { return newScheme(spec, pcmt.Naive) }

func newScheme(spec scheme.Spec, variant pcmt.Variant) (scheme.Scheme, error) {
	shape, err := pcmt.NewShape(pcmt.Params{
		K: spec.K, Rate: spec.Rate, Q: spec.Q, Layers: spec.Layers, SymbolSize: spec.SymbolSize, Variant: variant,
	})
	if err != nil {
		return nil, err
	}
	return shape.Scheme(), nil
}
