package codedtree

import (
	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// peeler is Peel for symbols that come one at a time.
type peeler struct {
	*Shape
	held    []bool
	reaches []*reach // by layer
	next    int      // the layers above it are decoded
}

// NewPeeler implements [peeling.Incremental].
func (s *Shape) NewPeeler(served []bool, fault *scheme.Fault) peeling.Peeler {
	p := &peeler{Shape: s, held: s.symbolSet(served)}
	s.addProofs(p.held)
	for j := range s.layers {
		p.reaches = append(p.reaches, s.newReach(j, p.held, fault))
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
		p.held[l.offset+position] = true
		p.reaches[j].add(int(position))
		if j > 0 {
			position = l.parent(position)
		}
	}
}

func (p *peeler) Stalled() bool {
	for ; p.next < len(p.layers); p.next++ {
		if state := p.reaches[p.next].state(); state != scheme.Decoded {
			return state == scheme.Stalled
		}
	}
	return false
}
