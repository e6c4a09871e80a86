package measure

import (
	"cmp"
	"sort"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

type recoverySum struct {
	blocks, recovered int
	mostFooled        int64
	needed            Spread // Mean holds the total
	disclosing        bool
	// noBound says why the bound does not hold for some block.
	noBound string
}

func (r *recoverySum) add(other recoverySum) {
	r.blocks += other.blocks
	r.recovered += other.recovered
	r.mostFooled = max(r.mostFooled, other.mostFooled)
	if other.needed.Blocks > 0 && (r.needed.Blocks == 0 || other.needed.Min < r.needed.Min) {
		r.needed.Min = other.needed.Min
	}
	r.needed.Blocks += other.needed.Blocks
	r.needed.Mean += other.needed.Mean
	r.needed.Max = max(r.needed.Max, other.needed.Max)
	r.disclosing, r.noBound = r.disclosing || other.disclosing, cmp.Or(r.noBound, other.noBound)
}

func (r recoverySum) figures(allBlocks int) *Recovery {
	if r.blocks == 0 {
		return nil
	}
	figures := &Recovery{Others: allBlocks - r.blocks, Recovered: r.recovered, MostFooled: r.mostFooled, Disclosing: r.disclosing, NoBound: r.noBound}
	if r.needed.Blocks > 0 {
		r.needed.Mean /= float64(r.needed.Blocks)
		figures.Needed = &r.needed
	}
	return figures
}

func judgeRecovery(layout scheme.Layout, truth *Truth, t *Tally) recoverySum {
	r := recoverySum{blocks: 1, disclosing: truth.Disclosing, noBound: truth.whyNoBound()}
	f := newForwarding(layout, truth, t.Draws)
	// A full node may also owe its verdict to the producer's late answers, or to a second header.
	otherwise := truth.Relents || t.Reasons.Equivocation > 0 || truth.Fraud == node.Equivocation
	switch {
	case t.Full.rebuilt()+t.Full.Fraud == 0:
		r.mostFooled = t.Accepted
	case !otherwise || f.suffices(cmp.Or(t.Latecomers.First, f.nodes), truth.Disclosed):
		r.recovered = 1
	}
	needed := sort.Search(f.nodes+1, func(nodes int) bool {
		if truth.Disclosing {
			return f.suffices(f.nodes, nodes)
		}
		return f.suffices(nodes, 0)
	})
	// Unlinkable requests are answered for no nodes in particular.
	if needed <= f.nodes && (!truth.Disclosing || !truth.Unlinkable) {
		r.needed = Spread{Blocks: 1, Min: needed, Mean: float64(needed), Max: needed}
	}
	return r
}

// whyNoBound says why the light nodes' samples may not all reach full nodes, which the bound takes for granted.
func (t *Truth) whyNoBound() string {
	switch {
	case len(t.Refused) > 0:
		return "the producer refuses light nodes some samples"
	case t.Disturbed:
		return "the network may keep samples from full nodes"
	}
	return ""
}

// forwarding works out what full nodes can do with the samples of some light nodes.
type forwarding struct {
	layout                       scheme.Layout
	fault                        *scheme.Fault
	draws                        Draws
	refused, refusedFull, served []bool
	// nodes is one more than the highest number that is the first to draw anything.
	nodes int
}

func newForwarding(layout scheme.Layout, truth *Truth, draws Draws) *forwarding {
	symbols := scheme.Symbols(layout)
	f := &forwarding{
		layout: layout, fault: truth.Fault, draws: draws,
		refused: mark(truth.Refused, len(draws)), refusedFull: mark(truth.RefusedFull, symbols), served: make([]bool, symbols),
	}
	for _, first := range draws {
		if first != Undrawn {
			f.nodes = max(f.nodes, first+1)
		}
	}
	return f
}

// suffices reports whether the first so many nodes end the stall, if the first disclosed of them are refused nothing.
func (f *forwarding) suffices(nodes, disclosed int) bool {
	for symbol := range f.served {
		forwarded := symbol < len(f.draws) && f.draws[symbol] < nodes && (f.draws[symbol] < disclosed || !f.refused[symbol])
		f.served[symbol] = forwarded || !f.refusedFull[symbol]
	}
	return f.layout.Peel(f.served, f.fault).State != scheme.Stalled
}

// recoveryBound returns how many nodes suffice with odds of 99%, or why that is unknown.
func recoveryBound(layout scheme.Layout, plan sampling.Plan) (*int, string) {
	const failure = 0.01
	floor, exact := scheme.Floor(layout)
	if !exact {
		return nil, "the threshold of this code is only an upper bound"
	}
	nodes, err := sampling.NodesToRecover(plan, floor, failure)
	if err != nil {
		return nil, err.Error()
	}
	return &nodes, ""
}
