package uncoded

import (
	"errors"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var errNoCode = errors.New("uncoded has no equations, so nothing can be miscoded")

type tree struct {
	*merkle.Forest[merkle.Hash]
	layers []scheme.Layer
}

// New returns the scheme "uncoded" for any K of 1 or more. It ignores Rate,
// Q and Layers.
func New(spec scheme.Spec) (scheme.Scheme, error) {
	k := spec.K
	if err := merkle.CheckShape(k, merkle.MaxSymbols, spec.SymbolSize); err != nil {
		return nil, err
	}
	home := func(symbol int) merkle.Leaf { return merkle.Leaf{Symbol: symbol, Index: symbol} }
	return &tree{
		Forest: &merkle.Forest[merkle.Hash]{Hasher: merkle.Plain{}, Trees: 1, Width: k, Symbols: k, SymbolSize: spec.SymbolSize, Home: home},
		layers: []scheme.Layer{{K: k, N: k, Threshold: 1, Variables: k, Floor: 1}},
	}, nil
}

func (t *tree) Spec() scheme.Spec {
	return scheme.Spec{Scheme: "uncoded", K: t.Symbols, SymbolSize: t.SymbolSize}
}

func (t *tree) Formulas(scheme.Spec) (formulas.Formulas, bool) {
	return formulas.Plain(t.Symbols), true
}

func (t *tree) Layers() []scheme.Layer { return t.layers }

func (t *tree) StoppingSet(layer int) []int {
	if layer != 1 {
		return nil
	}
	return []int{0}
}

func (t *tree) Variables(int, scheme.Kind) []int { return nil }

func (t *tree) Peel(served []bool, _ *scheme.Fault) scheme.Outcome {
	return t.Outcome(func(symbol int) bool { return symbol < len(served) && served[symbol] })
}

func (t *tree) Build(payload []byte) (scheme.Block, error) {
	if err := t.CheckPayload(payload, t.Symbols); err != nil {
		return nil, err
	}
	symbols := make([][]byte, t.Symbols)
	hashes := merkle.NewTree(t.Hasher, t.Width, func(leaves []merkle.Hash) {
		t.HashAll(leaves, func(i int) (int, []byte) {
			symbols[i] = t.Cut(payload, i)
			return i, symbols[i]
		})
	})
	return t.NewBlock(symbols, []merkle.Tree[merkle.Hash]{hashes}), nil
}

func (t *tree) BuildMiscoded([]byte, scheme.Fault) (scheme.Block, error) { return nil, errNoCode }

func (t *tree) VerifyMiscoding(_, _ []byte) error { return errNoCode }

func (t *tree) MaxProofSize() int { return 0 }

func (t *tree) NewPool(root []byte) (scheme.Pool, error) {
	held, err := t.Forest.NewPool(root)
	if err != nil {
		return nil, err
	}
	return &pool{Pool: held, tree: t}, nil
}

type pool struct {
	*merkle.Pool[merkle.Hash]
	tree *tree
	data []byte
}

func (p *pool) Decode() scheme.Result {
	outcome := p.tree.Outcome(p.Has)
	if outcome.State == scheme.Decoded && p.data == nil {
		p.data = parallel.Join(p.tree.Symbols, p.tree.SymbolSize, p.Symbol)
	}
	return scheme.Result{Outcome: outcome, Data: p.data}
}
