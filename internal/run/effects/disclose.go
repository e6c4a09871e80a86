package effects

import (
	"cmp"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Disclose says which light nodes are answered in full: the first so many, or all while the block stays undecodable.
type Disclose struct {
	To       int
	Adaptive bool
}

// Disclose has the producer answer some light nodes in full.
func (e *Effects) Disclose(d Disclose) {
	e.disclose, e.needsHidden = &d, cmp.Or(e.needsHidden, e.key())
}

// Disclosure decides which light nodes are answered in full. It is safe for concurrent use.
type Disclosure struct {
	effects *Effects

	mu sync.Mutex
	// known is all that full nodes could gather by now.
	known []bool
	// fatal marks symbols that alone would end the stall. They stay so, since known only grows.
	fatal []bool
}

// NewDisclosure returns nil if the producer discloses nothing.
func (e *Effects) NewDisclosure() *Disclosure {
	if e.disclose == nil {
		return nil
	}
	d := &Disclosure{effects: e, known: sets.Complement(e.refusedFull), fatal: make([]bool, len(e.refused))}
	for position := range scheme.Base(e.plan.Scheme).N {
		d.known[position] = !e.refused[position]
	}
	return d
}

// Limit is the number of light nodes that are answered, unless the producer adapts.
func (d *Disclosure) Limit() (nodes int, adaptive bool) {
	return d.effects.disclose.To, d.effects.disclose.Adaptive
}

// Answer returns those of a light node's symbols that it gets.
func (d *Disclosure) Answer(lightNode int, symbols []int) []int {
	if limit, adaptive := d.Limit(); !adaptive {
		if lightNode < limit {
			return symbols
		}
		return sets.Without(symbols, d.effects.refused)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.reveal(symbols) {
		return symbols
	}
	// What others were shown costs nothing to show again.
	return slices.DeleteFunc(slices.Clone(symbols), func(symbol int) bool { return !d.known[symbol] })
}

// reveal gives the symbols away if the block then still stalls.
func (d *Disclosure) reveal(symbols []int) bool {
	if slices.ContainsFunc(symbols, func(symbol int) bool { return d.fatal[symbol] }) {
		return false
	}
	fresh := sets.Without(symbols, d.known)
	if len(fresh) == 0 {
		return true
	}
	set := func(known bool) {
		for _, symbol := range fresh {
			d.known[symbol] = known
		}
	}
	set(true)
	if d.effects.plan.Scheme.Peel(d.known, d.effects.fault).State == scheme.Stalled {
		return true
	}
	set(false)
	d.fatal[fresh[0]] = len(fresh) == 1
	return false
}
