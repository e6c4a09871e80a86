package registry

import (
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/celestia"
	"github.com/pcmtnet/pcmtnet/scheme/lcmt"
	"github.com/pcmtnet/pcmtnet/scheme/peerdas"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

// The names that others rely on.
const (
	// Default is the scheme of a spec that names none.
	Default = "prpcmt"
	// Deployed is no scheme, but what comparisons call rs2d as networks run it.
	Deployed = "rs2d-512"
	// Uniform is the default strategy.
	Uniform = "uniform"
	// Custody is the strategy that takes a node's own groups.
	Custody = "custody"
)

func builtin() []Entry {
	uniform := NewEntry[sampling.Uniform](Strategies, Uniform)
	uniform.doc = "Draw at random, privately and anew for each block."
	// Its groups are the network's, so it has no keys.
	custody := NewEntry[struct{}](Strategies, Custody)
	custody.doc = "Take the node's own groups: public, and the same for every block."
	return []Entry{
		plain(Default, polar.NewPruned, "The polar tree with pruned graphs: the paper's PrPCMT."),
		plain("pcmt", polar.NewUnpruned, "The same codes with their whole graphs."),
		plain("pcmt-naive", polar.NewNaive, "Polar codes with naive freezing."),
		plain("lcmt", lcmt.New, "The coded Merkle tree with LDPC codes."),
		plain("rs2d", rs2d.New, "Two-dimensional Reed-Solomon."),
		plain("uncoded", uncoded.New, "A Merkle tree without a code."),
		withKeys("peerdas", peerdas.New, "Ethereum's PeerDAS: columns of KZG cells."),
		withKeys("celestia", celestia.New, "Celestia's square under namespaced Merkle trees."),
		uniform,
		custody,
	}
}

// plain is a scheme without keys of its own.
func plain(name string, build func(scheme.Spec) (scheme.Scheme, error), doc string) Entry {
	return withKeys(name, func(spec scheme.Spec, _ struct{}) (scheme.Scheme, error) { return build(spec) }, doc)
}

func withKeys[K any](name string, build func(scheme.Spec, K) (scheme.Scheme, error), doc string) Entry {
	e := NewSchemeEntry(name, build)
	e.doc = doc
	return e
}
