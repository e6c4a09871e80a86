package attack

import (
	"errors"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/transfer"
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
