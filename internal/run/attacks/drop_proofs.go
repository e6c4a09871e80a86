package attacks

import (
	"cmp"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
)

// DropProofs needs no act: every dishonest full node is silent about real proofs.
type DropProofs struct{ Rogues }

// Doc describes the attack in the schema.
func (DropProofs) Doc() string { return "Add full nodes that pass nothing on and serve nothing." }

func (d DropProofs) String() string { return d.describe("drop proofs") }

// Apply implements attack.Attack.
func (d DropProofs) Apply(e *attack.Effects) error {
	return cmp.Or(d.amongLightNodes(e, effects.RogueKind{Full: true}), needsReach(e))
}
