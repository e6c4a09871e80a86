package attacks

import (
	"errors"

	"github.com/pcmtnet/pcmtnet/attack"
)

// Extend builds a branch on the block that the other attacks strike.
//
// The next phase returns to the last honest block. Dishonest nodes that only keep silent stay for the whole
// phase.
type Extend struct{}

// Doc describes the attack in the schema.
func (Extend) Doc() string {
	return "Aim the other attacks at the phase's first block alone, and build the rest honestly on that one."
}

// Apply implements attack.Attack.
func (Extend) Apply(e *attack.Effects) error {
	if all(e).Plan().SideChain() {
		return errors.New("a side chain builds only on what its ledger has committed")
	}
	all(e).Extend()
	return nil
}

// ExtendsFirstBlock implements scenario.Extender.
func (Extend) ExtendsFirstBlock() {}
