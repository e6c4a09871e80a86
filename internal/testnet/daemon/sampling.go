package daemon

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const defaultConfidence = 0.99

// SamplingFlags choose how a node draws.
type SamplingFlags struct {
	samples     int
	confidence  units.Fraction
	replacement bool
	strategy    string
	tolerate    int
}

// Draw is how a node samples.
type Draw struct {
	sampling.Tolerant
	Strategy sampling.Strategy
	// Custom is the strategy's name and keys, and empty for uniform draws.
	Custom string
}

// Register adds the flags to a command.
func (f *SamplingFlags) Register(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.samples, "samples", 0, "draw `N` samples per block")
	cmd.Flags().Var(&f.confidence, "confidence", "draw enough samples to notice an undecodable block with these `ODDS`, such as 99%")
	cmd.Flags().BoolVar(&f.replacement, "replacement", false, "draw with replacement, as the paper does")
	cmd.Flags().StringVar(&f.strategy, "strategy", "", "choose positions by this `STRATEGY`: a name, or {name: {keys}} (default: as DIR/sampling.json says, or uniform)")
	cmd.Flags().IntVar(&f.tolerate, "tolerate", 0, "accept a block although up to `N` samples are missing (default: as DIR/sampling.json says, or 0)")
	cmd.MarkFlagsMutuallyExclusive("samples", "confidence")
}

// Draw returns the draw that the flags ask for, or else the directory.
func (f *SamplingFlags) Draw(cmd *cobra.Command, r *registry.Registry, dir netdir.Dir, c *chain.Chain) (d Draw, err error) {
	usual, err := dir.Sampling()
	if err != nil {
		return d, err
	}
	if !cmd.Flags().Changed("tolerate") {
		f.tolerate = usual.Tolerate
	}
	source, text := "--strategy", f.strategy
	if !cmd.Flags().Changed("strategy") {
		source, text = dir.Path(netdir.SamplingFile)+": strategy", cmp.Or(usual.Strategy, registry.Uniform)
	}
	choice, err := r.ParseStrategy(source, text)
	if err != nil {
		return d, err
	}
	positions := scheme.Base(c.Scheme()).N
	groups := sampling.DefaultCustody(positions)
	if custody := c.SharedGenesis().Custody; custody != nil {
		groups = sampling.Custody{Groups: custody.Groups, PerNode: custody.PerNode}
	}
	if d.Custom = choice.Custom(); d.Custom != registry.Custody {
		d.Tolerant, err = f.plan(cmd, usual, dir.Path(netdir.SamplingFile), c.Scheme())
	} else if given := cmd.Flags().Changed; given("samples") || given("confidence") || f.replacement {
		err = errors.New("the strategy custody takes the node's own groups; leave out --samples, --confidence and --replacement, or add --strategy uniform")
	} else {
		d.Tolerant, err = groups.Draw(positions, f.tolerate)
	}
	if err != nil {
		return d, err
	}
	d.Strategy, err = r.NewStrategy(choice, d.Plan, groups)
	return d, err
}

func (f *SamplingFlags) plan(cmd *cobra.Command, usual netdir.Sampling, source string, layout scheme.Layout) (plan sampling.Tolerant, err error) {
	given := cmd.Flags().Changed
	plan.Plan = sampling.Plan{Positions: scheme.Base(layout).N, Count: usual.Samples, Replacement: usual.Replacement}
	plan.Tolerate = f.tolerate
	if given("replacement") {
		plan.Replacement = f.replacement
	}
	if _, exact := scheme.Floor(layout); !exact {
		fmt.Fprintln(cmd.ErrOrStderr(), "note: the threshold of this code is only an upper bound, so the samples guarantee no confidence")
	}

	switch {
	case given("samples"):
		source, plan.Count = "--samples", f.samples
	case given("confidence") || plan.Count == 0:
		source = "--confidence"
		if !given("confidence") {
			f.confidence = defaultConfidence
		}
		plan.Count, err = f.samplesFor(layout, plan)
	}
	if err == nil {
		err = plan.Validate()
	}
	if err != nil {
		return plan, fmt.Errorf("%s: %w", source, err)
	}
	return plan, nil
}

func (f *SamplingFlags) samplesFor(layout scheme.Layout, plan sampling.Tolerant) (int, error) {
	if f.confidence <= 0 || f.confidence >= 1 {
		return 0, fmt.Errorf("%v is not between 0 and 1; write it like 0.99 or 99%%", f.confidence)
	}
	floor, _ := scheme.Floor(layout)
	return sampling.SamplesTolerating(plan.Positions, floor, plan.Tolerate, 1-float64(f.confidence), plan.Replacement)
}
