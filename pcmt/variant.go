package pcmt

import (
	"github.com/pcmtnet/pcmtnet/internal/codedtree"
	"github.com/pcmtnet/pcmtnet/pcmt/polar"
)

// Variant is a way of designing the codes. All have the same thresholds.
type Variant int

const (
	// Pruned uses sampling efficient freezing and pruned graphs: the paper's PrPCMT.
	Pruned Variant = iota
	// Unpruned uses the same codes with their whole graphs: the paper's PCMT.
	Unpruned
	// Naive uses naive freezing, and neither punctures nor prunes.
	Naive
)

func (v Variant) family() (codedtree.Family, bool) {
	names := [...]string{Pruned: "prpcmt", Unpruned: "pcmt", Naive: "pcmt-naive"}
	if v < 0 || int(v) >= len(names) {
		return codedtree.Family{}, false
	}
	return codedtree.Family{Name: names[v], MaxLength: polar.MaxLength, Design: v.design}, true
}

func (v Variant) design(length, k int) (codedtree.Code, error) {
	freeze := polar.SEF
	if v == Naive {
		freeze = polar.Naive
	}
	code, err := freeze(length, k)
	if err != nil {
		return codedtree.Code{}, err
	}
	g, err := code.Graph()
	if err != nil {
		return codedtree.Code{}, err
	}
	if v == Pruned {
		g = g.Prune()
	}
	return codedtree.Code{Graph: g, Threshold: code.Threshold(), StoppingSets: code.SmallestStoppingTrees()}, nil
}
