package attack

import (
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (s *Strike) discloseTo(d *scenario.Disclose) error {
	s.disclose = d
	return nil
}

// Disclosure decides which light nodes are answered in full. It is safe for concurrent use.
type Disclosure struct {
	strike *Strike

	mu sync.Mutex
	// known is all that full nodes could gather by now.
	known []bool
	// fatal marks symbols that alone would end the stall. They stay so, since known only grows.
	fatal []bool
}

// NewDisclosure returns nil if the strike discloses nothing.
func (s *Strike) NewDisclosure() *Disclosure {
	if s.disclose == nil {
		return nil
	}
	d := &Disclosure{strike: s, known: complement(s.refusedFull), fatal: make([]bool, len(s.refused))}
	for position := range scheme.Base(s.plan.Scheme).N {
		d.known[position] = !s.refused[position]
	}
	return d
}

// Limit is the number of light nodes that are answered, unless the producer adapts.
func (d *Disclosure) Limit() (nodes int, adaptive bool) {
	if d.strike.disclose.To == nil {
		return 0, true
	}
	return *d.strike.disclose.To, false
}

// Answer returns those of a light node's symbols that it gets.
func (d *Disclosure) Answer(lightNode int, symbols []int) []int {
	if limit, adaptive := d.Limit(); !adaptive {
		if lightNode < limit {
			return symbols
		}
		return without(symbols, d.strike.refused)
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
	fresh := without(symbols, d.known)
	if len(fresh) == 0 {
		return true
	}
	set := func(known bool) {
		for _, symbol := range fresh {
			d.known[symbol] = known
		}
	}
	set(true)
	if d.strike.plan.Scheme.Peel(d.known, d.strike.fault).State == scheme.Stalled {
		return true
	}
	set(false)
	d.fatal[fresh[0]] = len(fresh) == 1
	return false
}
