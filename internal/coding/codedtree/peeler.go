package codedtree

import (
	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// peeler is Peel for symbols that come one at a time.
type peeler struct {
	*Shape
	fault *scheme.Fault
	held  []bool
	// graphs has nil for a layer that surely decodes.
	graphs []*graph.Peeler
	// The layers above next are decoded, and so are that one's positions below whole.
	next  int
	whole int32
}

// NewPeeler implements [peeling.Incremental].
func (s *Shape) NewPeeler(served []bool, fault *scheme.Fault) peeling.Peeler {
	p := &peeler{Shape: s, fault: fault, held: s.symbolSet(served), graphs: make([]*graph.Peeler, len(s.layers))}
	s.addProofs(p.held)
	for j := range s.layers {
		if l := &s.layers[j]; !l.surelyDecodes(l.of(p.held)) {
			p.graphs[j] = l.Graph.NewPeeler(l.of(p.held))
		}
	}
	return p
}

func (p *peeler) Add(symbol int) {
	if p.held[symbol] {
		return
	}
	p.hold(int32(symbol))
	if symbol < int(p.layers[p.base()].n) && p.next < p.base() {
		for companion := range p.companions(int32(symbol)) {
			p.hold(companion)
		}
	}
}

// hold takes a symbol and its path to the root.
func (p *peeler) hold(symbol int32) {
	j := p.base()
	for symbol < p.layers[j].offset || symbol >= p.layers[j].offset+p.layers[j].n {
		j--
	}
	for position := symbol - p.layers[j].offset; j >= p.next && !p.held[p.layers[j].offset+position]; j-- {
		l := &p.layers[j]
		if p.held[l.offset+position] = true; p.graphs[j] != nil {
			p.graphs[j].Add(int(position))
		}
		if j > 0 {
			position = l.parent(position)
		}
	}
}

func (p *peeler) Stalled() bool {
	for ; p.next < len(p.layers); p.next, p.whole = p.next+1, 0 {
		l := &p.layers[p.next]
		var known []bool // nil stands for everything
		if g := p.graphs[p.next]; g != nil {
			known = g.Known()
		}
		if p.fault != nil && p.fault.Layer == p.next+1 && l.exposes(known, p.fault.Position) {
			return false
		}
		for ; known != nil && p.whole < l.n; p.whole++ {
			if !known[p.whole] {
				return true
			}
		}
	}
	return false
}
