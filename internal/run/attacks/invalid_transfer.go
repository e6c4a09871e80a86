package attacks

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
)

// InvalidTransfer puts one flaw into a block of transfers.
type InvalidTransfer struct {
	Kind string `default:"bad-signature" enum:"bad-signature,double-spend,double-spend-across,overspend,missing-coin,unparsable" doc:"The flaw."`
}

// Doc describes the attack in the schema.
func (InvalidTransfer) Doc() string { return "Put one flaw into a block of transfers." }

func (i InvalidTransfer) String() string { return fmt.Sprintf("invalid transfer (%s)", i.Kind) }

// Apply implements attack.Attack.
func (i InvalidTransfer) Apply(e *attack.Effects) error {
	const fewest = 2
	if count := all(e).Plan().Scenario.Payload.Transfers; count == nil || *count < fewest {
		return fmt.Errorf("it needs a payload of at least %d transfers", fewest)
	}
	all(e).Flaw(transfer.Flaw(i.Kind))
	return nil
}

// CheckAgainst implements scenario.Fitted.
func (InvalidTransfer) CheckAgainst(at strictyaml.Scope, payload scenario.Payload, _ scenario.Nodes) {
	if payload.Transfers == nil || *payload.Transfers == 0 {
		at.Errorf("the blocks hold no transfers; write payload: {transfers: 256}")
	}
}
