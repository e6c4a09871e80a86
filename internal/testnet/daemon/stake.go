package daemon

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
)

// stakeFlag is the value of --stake.
type stakeFlag struct{ collector.Weight }

// RegisterStake adds --stake, for a role whose verdicts are weighed.
func (f *Flags) RegisterStake(cmd *cobra.Command) {
	cmd.Flags().Var(&f.stake, "stake", "the node's `WEIGHT` in the observer's figures by stake")
}

func (s *stakeFlag) Set(text string) error {
	stake, err := strconv.ParseFloat(text, 64)
	if err != nil || !scenario.IsStake(stake) {
		return fmt.Errorf("use a number from 0 to %d", scenario.MaxStake)
	}
	s.Weight = collector.WeightOf(stake)
	return nil
}

func (s *stakeFlag) String() string { return strconv.FormatFloat(s.Stake(), 'f', -1, 64) }

func (s *stakeFlag) Type() string { return "number" }
