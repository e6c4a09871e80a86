package design

import (
	"crypto/sha256"
	"math"

	"github.com/pcmtnet/pcmtnet/scheme"
)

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

// polarDegree is the most variables in a check of a polar code.
const polarDegree = 3

// FormulasOf returns the formulas for the shape that was asked of s, and false if
// the paper has none for its scheme.
func FormulasOf(s scheme.Layout, asked scheme.Spec) (Formulas, bool) {
	switch s.Spec().Scheme {
	case "prpcmt", "pcmt", "pcmt-naive":
		return TreeFormulas(s.Layers(), polarDegree), true
	case "lcmt":
		return TreeFormulas(s.Layers(), scheme.Base(s).CheckDegree), true
	case "rs2d":
		return SquareFormulas(asked.K, asked.Rate), true
	case "uncoded":
		k := s.Spec().K
		return Formulas{RootBytes: sha256.Size, PathBytes: merklePath(float64(k)), Positions: k, Share: 1 / float64(k), MuMin: 1}, true
	}
	return Formulas{}, false
}

// TreeFormulas describes a coded Merkle tree whose widest base check has the given degree.
func TreeFormulas(layers []scheme.Layer, checkDegree int) Formulas {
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
			hashes := ceilDiv(layer.Variables, layers[i-1].K)
			f.PathBytes += sha256.Size * (2*hashes - 1)
			f.ProofPathBytes += float64(checkDegree * sha256.Size * (hashes - 1))
		}
	}
	return f
}

// SquareFormulas describes two-dimensional Reed-Solomon as the paper's numerical
// table does: the sides of the square stay unrounded, though no such square exists.
func SquareFormulas(k int, rate float64) Formulas {
	n := float64(k) / rate
	side, width := math.Sqrt(float64(k)), math.Sqrt(n)
	threshold := (width - side + 1) * (width - side + 1)
	return Formulas{
		RootBytes:      2 * sha256.Size * roundUp(width),
		PathBytes:      merklePath(width),
		ProofSymbols:   side,
		ProofPathBytes: side * float64(merklePath(width)),
		Positions:      roundUp(n),
		Share:          min(threshold/n, 1),
		MuMin:          int(threshold + dust),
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
	return max(roundUp(math.Log(failure)/math.Log1p(-f.Share)), 1)
}

// Paper is the formulas evaluated for one symbol size and goal.
type Paper struct {
	RootBytes        int `json:"root_bytes"`
	SampleBytes      int `json:"sample_bytes"`
	CodingProofBytes int `json:"coding_proof_bytes"`
	Samples          int `json:"samples"`
	DownloadBytes    int `json:"download_bytes"`
	MuMin            int `json:"mu_min"`
	DispersalSymbols int `json:"dispersal_symbols"`
	DispersalBytes   int `json:"dispersal_bytes"`
}

// Evaluate works the formulas out.
func (f Formulas) Evaluate(symbolSize int, goal Goal) (Paper, error) {
	dispersed, err := goal.Oracle.Symbols(f.Positions, f.MuMin)
	if err != nil {
		return Paper{}, err
	}
	sample, samples := f.SampleBytes(symbolSize), f.Samples(goal.Failure)
	return Paper{
		RootBytes:        f.RootBytes,
		SampleBytes:      sample,
		CodingProofBytes: f.ProofBytes(symbolSize),
		Samples:          samples,
		DownloadBytes:    samples * sample,
		MuMin:            f.MuMin,
		DispersalSymbols: dispersed,
		DispersalBytes:   goal.Oracle.Nodes * dispersed * sample,
	}, nil
}

// dust is the error of floating point that rounding must not turn into a whole step.
const dust = 1e-9

func roundUp(v float64) int { return int(math.Ceil(v - dust)) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func merklePath(leaves float64) int { return sha256.Size * roundUp(math.Log2(leaves)) }
