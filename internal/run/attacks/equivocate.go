package attacks

import (
	"errors"

	"github.com/pcmtnet/pcmtnet/attack"
)

// Equivocate signs two blocks for one slot.
type Equivocate struct{}

// Doc describes the attack in the schema.
func (Equivocate) Doc() string {
	return "Sign two blocks for one slot, and show each to half of the network."
}

// Apply implements attack.Attack.
func (Equivocate) Apply(e *attack.Effects) error {
	switch p := all(e).Plan(); {
	case p.SideChain():
		return errors.New("a side chain's ledger takes one header per slot, so there are no halves to show two to")
	case p.PayloadBytes == 0:
		return errors.New("two blocks cannot differ while the payload is empty")
	}
	all(e).Equivocate()
	return nil
}
