package examples

import (
	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Burst hides a run of data symbols, and the run of parity symbols that goes with it.
type Burst struct {
	Length int `default:"16" min:"1" doc:"Symbols in each of the two runs."`
}

// Apply implements attack.Attack.
func (b Burst) Apply(e *attack.Effects) error {
	base := scheme.Base(e.Layout())
	room := min(base.K, base.N-base.K)
	if b.Length > room {
		return attack.KeyErrorf("length", "%d is more than the %d that fit", b.Length, room)
	}
	start := e.Rand().IntN(room - b.Length + 1)
	for i := range b.Length {
		e.Hide(start+i, base.K+start+i)
	}
	return nil
}
