package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/study/compare"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

type compareOptions struct {
	shapeFlags
	names        []string
	paper, force bool
	out          string
}

func newCompareCommand(r *registry.Registry) *cobra.Command {
	var o compareOptions
	o.registry = r
	cmd := &cobra.Command{
		Use:   "compare",
		Short: "Measure every scheme on the same block, or regenerate the paper's results",
		Long: `Compare builds, samples, miscodes and decodes a block under every scheme, and prints
the sizes and times beside the paper's formulas.

With --k, every scheme gets that shape. With --block-size alone, each gets the best
shape that 'pcmtnet design' finds for it. rs2d-512 is always as deployed: 512-byte
shares at rate 1/4. A scheme with a format of its own, such as celestia, gets its
one shape for the block. A slow one, such as peerdas, runs only if --schemes names it.

With --paper, it regenerates the paper's table and figures as a page with SVG and CSV.`,
		Example: `  pcmtnet compare --block-size 2MB
  pcmtnet compare --k 512 --rate 0.5 --q 4 --layers 6 --symbol-size 20KB --schemes prpcmt,rs2d
  pcmtnet compare --block-size 500KB --schemes prpcmt,celestia,peerdas
  pcmtnet compare --paper --out paper-results`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			runner := compare.NewRunner(r, func(step string) { fmt.Fprintln(cmd.ErrOrStderr(), step) })
			if o.paper {
				return o.runPaper(cmd, runner)
			}
			return o.run(cmd, runner)
		},
	}
	o.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&o.names, "schemes", compare.Names(r), "the schemes to compare, each a name or {name: {keys}}; a slow one runs only if it is named")
	flags.BoolVar(&o.paper, "paper", false, "regenerate the paper's table and figures into --out")
	flags.StringVar(&o.out, "out", "", "`directory` for the results of --paper")
	flags.BoolVar(&o.force, "force", false, "replace earlier results in --out")
	return cmd
}

func (o *compareOptions) run(cmd *cobra.Command, runner *compare.Runner) error {
	req, err := o.comparison(cmd)
	if err != nil {
		return command.BadInput(blameFlag(cmd, err))
	}
	comparison, err := runner.Compare(cmd.Context(), req)
	if command.IsBadInput(err) {
		return command.BadInput(blameFlag(cmd, err))
	}
	if err != nil {
		return err
	}
	return o.print(cmd, comparison)
}

func (o *compareOptions) comparison(cmd *cobra.Command) (compare.Request, error) {
	// The flag has also cut at the commas between a scheme's keys.
	req := compare.Request{Names: strictyaml.SplitList(strings.Join(o.names, ",")), Search: o.request(registry.Scheme{}), Goal: o.goal}
	flags := cmd.Flags()
	req.SkipCostly = !flags.Changed("schemes")
	if flags.Changed("out") || o.force {
		return req, errors.New("--out and --force go with --paper; to keep a comparison, redirect the output of --json")
	}
	if err := o.check(cmd, false); err != nil {
		return req, err
	}
	known := compare.Names(o.registry)
	for _, name := range req.Names {
		if slices.Contains(known, name) {
			continue // one that needs keys is left out with its reason
		}
		if _, err := o.registry.ParseScheme("--schemes", name); err != nil && strings.Contains(name, ":") {
			return req, err
		} else if err != nil {
			return req, fmt.Errorf("--schemes: %q is not a list out of %s", strings.Join(o.names, ","), strings.Join(known, ","))
		}
	}
	if o.tree.K == 0 {
		if !flags.Changed("block-size") {
			return req, errors.New("give --block-size, a shape with --k, or --paper; see 'pcmtnet compare --help'")
		}
		return req, nil
	}
	var err error
	if req.Shape, err = o.spec(cmd, registry.Scheme{}); err == nil && !flags.Changed("block-size") {
		req.Search.BlockSize = req.Shape.Capacity()
	}
	return req, err
}

func (o *compareOptions) runPaper(cmd *cobra.Command, runner *compare.Runner) error {
	var err error
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"paper", "out", "force", "json"}, flag.Name) {
			err = fmt.Errorf("--%s does not go with --paper, which uses the paper's own parameters", flag.Name)
		}
	})
	if err == nil && o.out == "" {
		err = errors.New("--paper needs --out DIR for its page, plots and data")
	}
	if err != nil {
		return command.BadInput(err)
	}
	dir, err := outdir.Claim(o.out, o.force, compare.Files()...)
	if err != nil {
		return command.BadInput(err)
	}
	defer dir.Close()
	study, err := runner.Paper(cmd.Context())
	if err != nil {
		return err
	}
	if err := study.Write(dir, command.Version()); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", dir.Path(compare.PageFile))
	return o.print(cmd, study)
}
