package attack

import (
	"errors"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/transfer"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var errNoEarlierSpend = errors.New("a double spend across blocks needs an honest block before it")

func (s *Strike) invalidTransfer(t *scenario.InvalidTransfer) error {
	const fewest = 2
	if count := s.plan.Scenario.Payload.Transfers; count == nil || *count < fewest {
		return refuse("", "it needs a payload of at least %d transfers", fewest)
	}
	s.flaw = transfer.Flaw(t.Kind)
	return nil
}

// ProvenWithoutParent is Proven for full nodes that could not decode the block's parent.
func (s *Strike) ProvenWithoutParent(end scheme.Outcome) node.Reason {
	proven := s.Proven(end)
	if proven == node.InvalidTransaction && s.flaw.NeedsParent(*s.plan.Scenario.Payload.Transfers, s.random) {
		return ""
	}
	return proven
}
