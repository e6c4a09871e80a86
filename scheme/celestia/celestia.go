package celestia

import (
	"cmp"
	"fmt"
	"math"

	"github.com/pcmtnet/pcmtnet/internal/coding/square"
	"github.com/pcmtnet/pcmtnet/scheme"
)

type celestia struct {
	*extended
	spec scheme.Spec
}

// extended is an alias so that a celestia can have the method Square.
type extended = square.Square[node]

// New returns the scheme "celestia" with at least K shares. It ignores the rest
// of the shape but for Shares. [Keys.Fit] gives the shape for a payload.
func New(spec scheme.Spec, keys Keys) (scheme.Scheme, error) {
	packing := spec
	packing.Shares = false
	used, err := keys.Fit(packing, 0)
	if err != nil {
		return nil, err
	}
	if used.Shares = spec.Shares; used.Shares {
		used.Framing = 0
	}
	side := int(math.Sqrt(float64(used.K)))
	return celestia{spec: used, extended: square.New(square.Config[node]{
		Grid: square.Grid{Side: side, Width: 2 * side}, SymbolSize: shareSize, Hasher: namespaced{data: used.K}, Framing: used.Framing,
		// Celestia takes a proof under either line. A custody group of a large square is whole columns, which then need none.
		ByColumn: true,
		// A fault in the namespace could leave the shares out of order, and then no tree could be built.
		FaultByte: shareSize - 1,
	})}, nil
}

func (c celestia) Spec() scheme.Spec { return c.spec }

func (c celestia) Square() []int { return c.Rows() }

func (c celestia) Unframe(share []byte) []byte { return share[min(c.spec.Framing, len(share)):] }

func (c celestia) Commitments(root []byte) [][]byte {
	dataRoot := DataRoot(root)
	return [][]byte{dataRoot[:]}
}

func (c celestia) Build(payload []byte) (scheme.Block, error) { return c.build(payload, nil) }

func (c celestia) BuildMiscoded(payload []byte, fault scheme.Fault) (scheme.Block, error) {
	return c.build(payload, &fault)
}

func (c celestia) build(payload []byte, fault *scheme.Fault) (scheme.Block, error) {
	capacity := c.spec.Capacity()
	var misfit error
	if len(payload) > capacity || c.spec.Shares && len(payload) < capacity {
		misfit = fmt.Errorf("the payload has %d bytes, but a square with a side of %d takes %d", len(payload), c.Side, capacity)
	}
	shares := func(position int) []byte { return c.Cut(payload, position) }
	if c.spec.Shares {
		misfit = cmp.Or(Keys{}.CheckShares(payload), misfit)
	} else {
		shares = pack(payload)
	}
	if misfit != nil {
		return nil, misfit
	}
	return c.Extend(shares, fault)
}
