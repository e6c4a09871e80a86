// Package formulas is the paper's closed forms for the costs of a shape.
package formulas

import (
	"crypto/sha256"
	"math"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// Known is a scheme that the paper may have formulas for.
type Known interface {
	Formulas(asked scheme.Spec) (Formulas, bool)
}

// Of returns the formulas for the shape that was asked of s, and false if it has none.
func Of(s scheme.Layout, asked scheme.Spec) (Formulas, bool) {
	if known, ok := s.(Known); ok {
		return known.Formulas(asked)
	}
	return Formulas{}, false
}

// Formulas is the paper's account of one shape, for any symbol size.
type Formulas struct {
	RootBytes int
	// PathBytes is what a sample carries besides its symbol.
	PathBytes int
	// A proof of incorrect coding is so many symbols, and paths of so many bytes in all.
	ProofSymbols, ProofPathBytes float64
	// Positions is the length of the base layer.
	Positions int
	// Share is the least share of any layer that stalls it when hidden.
	Share float64
	// MuMin is that threshold carried over to the base layer.
	MuMin int
}

// Tree describes a coded Merkle tree whose widest base check has the given degree.
func Tree(layers []scheme.Layer, checkDegree int) Formulas {
	base := layers[len(layers)-1]
	f := Formulas{
		RootBytes:    sha256.Size * layers[0].Variables,
		ProofSymbols: float64(checkDegree - 1),
		Positions:    base.N,
		Share:        1,
		MuMin:        base.N,
	}
	for i, layer := range layers {
		f.Share = min(f.Share, float64(layer.Threshold)/float64(layer.N))
		f.MuMin = min(f.MuMin, (layer.Threshold-1)*base.N/layer.N+1)
		if i > 0 {
			hashes := (layer.Variables-1)/layers[i-1].K + 1
			f.PathBytes += sha256.Size * (2*hashes - 1)
			f.ProofPathBytes += float64(checkDegree * sha256.Size * (hashes - 1))
		}
	}
	return f
}

// Square describes two-dimensional Reed-Solomon as the paper's numerical
// table does: the sides of the square stay unrounded, though no such square exists.
func Square(k int, rate float64) Formulas {
	n := float64(k) / rate
	side, width := math.Sqrt(float64(k)), math.Sqrt(n)
	threshold := (width - side + 1) * (width - side + 1)
	return Formulas{
		RootBytes:      2 * sha256.Size * RoundUp(width),
		PathBytes:      merklePath(width),
		ProofSymbols:   side,
		ProofPathBytes: side * float64(merklePath(width)),
		Positions:      RoundUp(n),
		Share:          min(threshold/n, 1),
		MuMin:          int(threshold + Dust),
	}
}

// SampleBytes is one symbol with its path.
func (f Formulas) SampleBytes(symbolSize int) int { return symbolSize + f.PathBytes }

// ProofBytes is the largest proof of incorrect coding in the base layer.
func (f Formulas) ProofBytes(symbolSize int) int {
	return int(math.Round(f.ProofSymbols*float64(symbolSize) + f.ProofPathBytes))
}

// Failure is the odds that so many samples, drawn with replacement, miss an attack.
func (f Formulas) Failure(samples int) float64 { return math.Pow(1-f.Share, float64(samples)) }

// Samples is the fewest whose Failure is at most failure.
func (f Formulas) Samples(failure float64) int {
	return max(RoundUp(math.Log(failure)/math.Log1p(-f.Share)), 1)
}

func merklePath(leaves float64) int { return sha256.Size * RoundUp(math.Log2(leaves)) }

// Plain describes a Merkle tree over k symbols without a code.
func Plain(k int) Formulas {
	return Formulas{RootBytes: sha256.Size, PathBytes: merklePath(float64(k)), Positions: k, Share: 1 / float64(k), MuMin: 1}
}

// Dust is the error of floating point that rounding must not turn into a whole step.
const Dust = 1e-9

// RoundUp ignores Dust.
func RoundUp(v float64) int { return int(math.Ceil(v - Dust)) }
