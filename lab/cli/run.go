package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

type runFlags struct {
	scenarioFlags
	clock     string
	json      bool
	details   bool
	logs      command.LogFlags
	out       outFlags
	trace     traceFlags
	dashboard dashboardFlags
}

func newRunCommand(r *registry.Registry) *cobra.Command {
	var flags runFlags
	flags.registry = r
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Run a scenario and report what the nodes detected",
		Long: `Run a scenario, given as a file or as the name of a built-in one.

The exit status is 0 if every expectation held, 1 if one failed or the run
broke or was interrupted, and 2 for bad input.`,
		Example: `  pcmtnet run tour
  pcmtnet run withhold --set sampling.count=60 --seed 1 --json
  pcmtnet run withhold --engine model --set nodes.light=1_000_000
  pcmtnet run tour --out results
  pcmtnet run tour --engine discrete --trace trace.csv.gz
  pcmtnet run testnet --dashboard --loop`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	flags.register(cmd)
	command.WordVar(cmd, &flags.clock, "clock", "", "`CLOCK` of the sim and thin engines: virtual (the default) or real")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the report as JSON")
	cmd.Flags().BoolVar(&flags.details, "details", false, "also print verdicts, downloads, times, traffic, and the figures by region and class")
	flags.out.register(cmd)
	flags.trace.register(cmd)
	cmd.Flags().Lookup("force").Usage = "replace earlier results in --out, and an earlier --trace"
	flags.dashboard.register(cmd)
	flags.logs.Register(cmd, "off")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, pathOrName string) error {
	logger, err := f.logs.Logger(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	options := engine.Options{Clock: engine.Clock(f.clock), Logger: logger, Watched: f.dashboard.show, Loop: f.dashboard.show && f.dashboard.loop}
	if err := f.trace.check(cmd, f.out, pathOrName, &options); err != nil {
		return err
	}
	saveResults, abortResults, err := f.out.open(&options)
	if err != nil {
		return err
	}
	defer abortResults()
	run, err := f.prepare(pathOrName, options)
	if err != nil {
		return err
	}
	closePage, err := f.dashboard.serve(cmd, run)
	if err != nil {
		return err
	}
	defer closePage()
	ctx, finishTrace, err := f.trace.open(cmd.Context())
	if err != nil {
		return err
	}
	printNotes(cmd.ErrOrStderr(), run.Plan.Notes)
	if run.Plan.Scenario.Seed == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: drew the seed %d; --seed repeats it\n", run.Plan.Seed)
	}
	defer run.TuneMemory()()

	stopProgress := showProgress(cmd.ErrOrStderr(), run)
	result, broke := run.Play(ctx)
	broke = errors.Join(broke, finishTrace())
	stopProgress()
	if result == nil {
		return broke
	}
	return errors.Join(broke, saveResults(run, result), f.print(cmd.OutOrStdout(), result), outcome(result))
}

func (f *runFlags) print(w io.Writer, result *report.Report) error {
	if !f.json {
		return table.WriteText(w, result, f.details)
	}
	return outdir.WriteJSON(w, result)
}

func outcome(result *report.Report) error {
	switch {
	case result.Partial:
		return errors.New("the run did not finish, and its report is partial")
	case len(result.Warnings) > 0:
		return errors.New("the run has a warning, and its figures do not count")
	case !result.Passed:
		return errors.New("an expectation failed")
	}
	return nil
}
