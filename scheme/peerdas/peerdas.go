package peerdas

import (
	"errors"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const threshold = columns - dataColumns + 1

var errNoMiscoding = errors.New("peerdas cannot be miscoded: a wrong cell has no proof")

var layers = []scheme.Layer{{K: dataColumns, N: columns, Threshold: threshold, Variables: columns, Floor: threshold}}

type peerDAS struct {
	spec  scheme.Spec
	blobs int
	// memo is nil unless the scheme is memoized.
	memo *memo
}

// New returns the scheme "peerdas" with the fewest blobs that have K × SymbolSize bytes. It passes
// over the rest of the shape but for Shares. [Keys.Fit] gives the shape for a payload.
func New(spec scheme.Spec, keys Keys) (scheme.Scheme, error) {
	if spec.K == dataColumns && spec.SymbolSize%cellSize == 0 {
		// Fit may have given this shape.
		keys = keys.forFullBlobs()
	}
	packing := spec
	packing.Shares = false
	fitted, err := keys.Fit(packing, 0)
	if err != nil {
		return nil, err
	}
	s := &peerDAS{blobs: fitted.SymbolSize / cellSize}
	s.spec, err = keys.shape(spec, s.blobs)
	return s, err
}

func (s *peerDAS) Spec() scheme.Spec      { return s.spec }
func (s *peerDAS) Layers() []scheme.Layer { return layers }
func (s *peerDAS) RootSize() int          { return s.blobs * pointSize }
func (s *peerDAS) MaxSampleSize() int     { return s.blobs * (cellSize + pointSize) }
func (s *peerDAS) MaxProofSize() int      { return 0 }

func (s *peerDAS) BatchSize(symbols []int) int {
	if sets.CheckList(symbols, columns) != nil {
		return 0
	}
	return len(symbols) * s.MaxSampleSize()
}

func (s *peerDAS) Unservable(hidden []bool) []bool {
	unservable := make([]bool, columns)
	copy(unservable, hidden)
	return unservable
}

func (s *peerDAS) StoppingSet(layer int) []int {
	if layer != 1 {
		return nil
	}
	return sets.Upto(threshold)
}

func (s *peerDAS) Variables(int, scheme.Kind) []int { return nil }

func (s *peerDAS) Peel(served []bool, _ *scheme.Fault) scheme.Outcome {
	return outcome(func(column int) bool { return column < len(served) && served[column] })
}

func outcome(has func(column int) bool) scheme.Outcome {
	var missing []int
	for column := range columns {
		if !has(column) {
			missing = append(missing, column)
		}
	}
	if len(missing) >= threshold {
		return scheme.Outcome{State: scheme.Stalled, Layer: 1, Missing: missing}
	}
	return scheme.Outcome{State: scheme.Decoded}
}

func (s *peerDAS) BuildMiscoded([]byte, scheme.Fault) (scheme.Block, error) {
	return nil, errNoMiscoding
}

func (s *peerDAS) VerifyMiscoding(_, _ []byte) error { return errNoMiscoding }

func (s *peerDAS) Commitments(root []byte) [][]byte {
	return slices.Collect(slices.Chunk(root, pointSize))
}

func (s *peerDAS) Prepare() { setUp() }

func (s *peerDAS) Costs() scheme.Costs {
	const proofs, perCell = 500 * time.Millisecond, 500 * time.Microsecond
	blobs := time.Duration(s.blobs)
	return scheme.Costs{Build: blobs * proofs, Rebuild: blobs * proofs, Verify: blobs * perCell}
}

func (s *peerDAS) Memoized() scheme.Scheme {
	return &peerDAS{spec: s.spec, blobs: s.blobs, memo: newMemo()}
}
