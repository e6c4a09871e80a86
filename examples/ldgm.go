package examples

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/cmt"
)

// LDGMKeys are the keys of the scheme "ldgm".
type LDGMKeys struct {
	Degree int `default:"4" min:"1" max:"4" doc:"Data symbols in each parity symbol."`
}

// NewLDGM returns a coded Merkle tree in which parity symbol j is the XOR of the data symbols j, j+1, j+3 and j+7.
func NewLDGM(spec scheme.Spec, keys LDGMKeys) (scheme.Scheme, error) {
	if spec.Rate != 0.5 {
		return nil, scheme.KeyErrorf("rate", "ldgm has the rate 1/2, not %v", spec.Rate)
	}
	offsets := []int{0, 1, 3, 7}[:keys.Degree]
	return cmt.New(spec, func(_, k int) (code cmt.Code, err error) {
		checks := make([][]int32, k)
		for i := range k {
			checks[i] = append(checks[i], int32(k+i))
			set := []int{i} // a data symbol, and every parity symbol that holds it
			for _, offset := range offsets {
				j := (i + 8*k - offset) % k
				checks[j], set = append(checks[j], int32(i)), append(set, k+j)
			}
			code.StoppingSets = append(code.StoppingSets, set)
		}
		// No two offsets lie equally far apart, so in a long layer no two data symbols share two checks.
		code.Exact = k > 2*slices.Max(offsets)
		code.Graph, err = graph.New(2*k, 2*k, slices.Values(checks))
		return code, err
	})
}
