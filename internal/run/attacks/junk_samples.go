package attacks

import (
	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// JunkSamples forwards junk to full nodes.
type JunkSamples struct{ Rogues }

// Doc describes the attack in the schema.
func (JunkSamples) Doc() string { return "Add light nodes that forward junk as samples." }

func (j JunkSamples) String() string { return j.describe("junk samples") }

// Apply implements attack.Attack.
func (j JunkSamples) Apply(e *attack.Effects) error {
	return j.amongLightNodes(e, effects.RogueKind{Act: offerJunk})
}

// offerJunk offers every position, and sends noise of the right length for those that are wanted.
func offerJunk(act role.Act, r *effects.Rogue, header *chain.Header) {
	const offers = 5
	every := sets.Upto(r.Plan.Sampling.Positions)
	noise := func(wanted []int) []byte {
		return r.Plan.Bytes(plan.Attacker, header.Slot(), r.Plan.Scheme.BatchSize(wanted))
	}
	for _, full := range r.FullNodes {
		for range offers {
			act.Offer(full, header.ID(), every, noise)
		}
	}
}
