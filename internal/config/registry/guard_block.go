package registry

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/scheme"
)

func (g *guardedScheme) Build(payload []byte) (scheme.Block, error) {
	return g.block("Build", func() (scheme.Block, error) { return g.inner.Build(payload) })
}

func (g *guardedScheme) BuildMiscoded(payload []byte, fault scheme.Fault) (scheme.Block, error) {
	return g.block("BuildMiscoded", func() (scheme.Block, error) { return g.inner.BuildMiscoded(payload, fault) })
}

func (g *guardedScheme) block(method string, build func() (scheme.Block, error)) (scheme.Block, error) {
	var inner scheme.Block
	if err := g.try(method, func() (err error) { inner, err = build(); return err }); err != nil {
		return nil, fmt.Errorf("building a block of %s: %w", g.spec.Scheme, err)
	}
	root, failure := ask(g, "Root", func() []byte { return inner.Root() }, sized[byte](g.rootSize))
	return guardedBlock{guardedSource{g, inner}, root}, failure
}

func (g *guardedScheme) NewPool(root []byte) (scheme.Pool, error) {
	var inner scheme.Pool
	if err := g.try("NewPool", func() (err error) { inner, err = g.inner.NewPool(root); return err }); err != nil {
		return nil, err
	}
	return guardedPool{guardedSource{g, inner}, inner}, nil
}

type guardedSource struct {
	scheme *guardedScheme
	source scheme.Source
}

func (s guardedSource) Has(symbol int) bool {
	has, _ := ask(s.scheme, "Has", func() bool { return s.source.Has(symbol) }, nil)
	return has
}

func (s guardedSource) Batch(symbols []int) (batch []byte, err error) {
	err = s.scheme.try("Batch", func() (err error) { batch, err = s.source.Batch(symbols); return err })
	return batch, err
}

type guardedBlock struct {
	guardedSource
	root []byte
}

func (b guardedBlock) Root() []byte { return b.root }

type guardedPool struct {
	guardedSource
	pool scheme.Pool
}

func (p guardedPool) Add(symbols []int, batch []byte) error {
	return p.scheme.try("Add", func() error { return p.pool.Add(symbols, batch) })
}

func (p guardedPool) Symbol(symbol int) []byte {
	held, _ := ask(p.scheme, "Symbol", func() []byte { return p.pool.Symbol(symbol) }, nil)
	return held
}

func (p guardedPool) Decode() scheme.Result {
	result, failure := ask(p.scheme, "Decode", func() scheme.Result { return p.pool.Decode() }, func(r scheme.Result) error {
		if r.State == scheme.Decoded {
			return sized[byte](p.scheme.spec.Capacity())(r.Data)
		}
		return p.scheme.checkOutcome(r.Outcome)
	})
	if failure != nil {
		result.Outcome = stalled
	}
	return result
}
