package scheme

import "fmt"

// Decoder is a way of recovering missing symbols. It is each node's own choice, and no part of a [Spec].
type Decoder string

// The decoders. The empty one stands for Peeling.
const (
	// Peeling solves one equation, or one line of a square, at a time. It is every scheme's own decoder.
	Peeling Decoder = "peeling"
	// Elimination goes on where peeling stalls, and stalls only where no decoder could succeed.
	Elimination Decoder = "elimination"
)

// Custom is the decoder as reports name it: empty for Peeling.
func (d Decoder) Custom() Decoder {
	if d == Peeling {
		return ""
	}
	return d
}

// Eliminator is a Scheme that can also decode by elimination. It is optional.
type Eliminator interface {
	// WithElimination returns the same scheme, but that its pools decode by elimination and its
	// Peel predicts that. Its StoppingSet still stalls peeling, and perhaps nothing better.
	// It fails if the shape is too large.
	WithElimination() (Scheme, error)
}

// WithDecoder returns a scheme that decodes in the given way, where s decodes by peeling.
func WithDecoder(s Scheme, decoder Decoder) (Scheme, error) {
	eliminator, ok := s.(Eliminator)
	switch {
	case decoder.Custom() == "":
		return s, nil
	case decoder != Elimination:
		return nil, fmt.Errorf("%q is no decoder; use %s or %s", decoder, Peeling, Elimination)
	case !ok:
		return nil, fmt.Errorf("%s cannot decode by elimination, which is for coded Merkle trees such as prpcmt and lcmt; use %s", s.Spec().Scheme, Peeling)
	}
	return eliminator.WithElimination()
}
