package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/study/sweep"
	"github.com/pcmtnet/pcmtnet/internal/text/columns"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

type sweepFlags struct {
	scenarioFlags
	sweepOutput
	vary          []string
	repeats, jobs int
	bisect        string
	shard, clock  string
	list          bool
}

func newSweepCommand(r *registry.Registry) *cobra.Command {
	var f sweepFlags
	f.registry = r
	cmd := &cobra.Command{
		Use:   "sweep SCENARIO",
		Short: "Run a scenario over a grid of values, and plot the results",
		Long: `Run a scenario once for each combination of the varied values. SCENARIO is a
file, a built-in scenario or a built-in sweep; see --list.

VALUES is a list of values and ranges:
  prpcmt,rs2d     a list
  1..8            whole numbers, both ends included
  5%..30%:2.5%    in steps; units work as in a scenario
  10..10000:x10   by a factor

--bisect KEY=FROM..TO finds, for each point, the two neighbouring values of KEY
between which the scenario's expectations stop holding. Runs that fail them are
then no failure of the sweep, and nor is an irregular limit.

A sweep has at most 10,000 points and 100,000 runs. Where the axis of a built-in
one has labels, --vary AXIS=LABEL picks among them. With compute: measured, each
shape is measured once. Shards would each measure their own, so give them the
times that 'pcmtnet check --resolved' prints.

With --out, the same command resumes a sweep that was interrupted. The exit
status is 0 if every run passed, 1 if one failed or broke or the sweep was
interrupted, and 2 for bad input.`,
		Example: `  pcmtnet sweep detection --out detection
  pcmtnet sweep withhold --engine model --vary sampling.count=10..100:10 --vary tree.scheme=prpcmt,rs2d
  pcmtnet sweep my.yaml --engine discrete --vary route=custody,relay --bisect nodes.light=10..1000 --out limits
  pcmtnet sweep stalling --repeats 10 --shard 1/2 --out part1`,
		Args: func(cmd *cobra.Command, args []string) error {
			if f.list {
				return needs(0, 0, "no scenario with --list")(cmd, args)
			}
			return needs(1, 1, "a scenario, or one of the sweeps that --list shows")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.list {
				return listSweeps(cmd.OutOrStdout())
			}
			return f.run(cmd, args[0])
		},
	}
	f.register(cmd)
	cmd.AddCommand(newMergeCommand())
	return cmd
}

func (f *sweepFlags) register(cmd *cobra.Command) {
	f.scenarioFlags.register(cmd)
	f.sweepOutput.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "vary a `KEY=VALUES` of the scenario; several make a grid")
	flags.Func("bisect", "find where in `KEY=FROM..TO` the expectations stop holding; :STEP sets how closely", f.setBisect)
	flags.IntVar(&f.repeats, "repeats", 1, "run each point `N` times, with different seeds; a built-in sweep names its own")
	flags.IntVar(&f.jobs, "jobs", runtime.GOMAXPROCS(0), "at most `N` runs at once, and fewer where memory is short")
	flags.StringVar(&f.shard, "shard", sweep.Whole.String(), "run only part `I/N` of the runs, or of a bisection's points, for 'sweep merge'")
	command.WordVar(cmd, &f.clock, "clock", "", "`CLOCK` of the sim and thin engines: virtual (the default) or real")
	flags.BoolVar(&f.list, "list", false, "list the built-in sweeps")
	flags.Lookup("engine").Usage += "; a built-in sweep names its own"
	flags.Lookup("seed").Usage = "seed `N` from which the runs' seeds derive, in place of the scenario's"
	flags.Lookup("force").Usage = "start over, and replace earlier results in --out"
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		names, directive := completeScenario(cmd, args, prefix)
		if len(args) == 0 {
			names = append(sweepNames(), names...)
		}
		return names, directive
	}
}

func (f *sweepFlags) setBisect(text string) error {
	switch {
	case f.bisect != "":
		return errors.New("a sweep bisects one key; give the others to --vary")
	case text == "":
		return errors.New("write KEY=FROM..TO")
	}
	f.bisect = text
	return nil
}

func (f *sweepFlags) request(cmd *cobra.Command, name string) (r sweep.Request, err error) {
	r = sweep.Request{Registry: f.registry, Scenario: name, Sets: f.sets, Vary: f.vary, Bisect: f.bisect, Clock: engine.Clock(f.clock)}
	if cmd.Flags().Changed("engine") {
		r.Engine = f.engine
	}
	if cmd.Flags().Changed("repeats") {
		r.Repeats = f.repeats
	}
	if r.Seed, err = f.parseSeed(); err != nil {
		return r, err
	}
	switch r.Shard, err = sweep.ParseShard(f.shard); {
	case err != nil:
		return r, err
	case r.Shard != sweep.Whole && f.dir == "":
		return r, errors.New("--shard needs --out DIR, from which 'pcmtnet sweep merge' reads the part")
	case f.repeats < 1:
		return r, fmt.Errorf("--repeats: must be at least 1, not %d", f.repeats)
	case f.jobs < 1:
		return r, fmt.Errorf("--jobs: must be at least 1, not %d", f.jobs)
	}
	return r, f.check()
}

func (f *sweepFlags) run(cmd *cobra.Command, name string) error {
	request, err := f.request(cmd, name)
	if err != nil {
		return command.BadInput(err)
	}
	s, err := sweep.New(cmd.Context(), request)
	if err != nil && cmd.Context().Err() != nil {
		return errors.New("interrupted before the first run")
	}
	if err != nil {
		return command.BadInput(err)
	}
	options := sweep.Options{Jobs: f.jobs, Memory: engine.MemoryForRuns()}
	done := 0
	if f.dir != "" {
		if options.Store, err = s.Open(f.dir, f.force); err != nil {
			return command.BadInput(err)
		}
		defer options.Store.Close()
		done = options.Store.Done()
	}
	printNotes(cmd.ErrOrStderr(), f.notes(s, options.Store))
	defer engine.TuneMemoryFor(s.Engine, s.Memory())()

	// The bar counts only what is left, so that resumed runs do not flatter its estimate.
	left := max(s.Runs()-done, 1)
	if s.Bisect != nil {
		left = -1 // not known
	}
	bar := newBar(cmd.ErrOrStderr(), left, "runs", progressbar.OptionShowCount())
	options.OnRun = func() { _ = bar.Add(1) }
	result, broke := s.Play(cmd.Context(), options)
	_ = bar.Clear()
	if options.Store != nil {
		broke = errors.Join(broke, options.Store.Write())
	}
	unfinished := f.print(cmd.OutOrStdout(), result)
	if command.IsBadInput(broke) {
		return broke // the same command would be refused again
	}
	return errors.Join(broke, unfinished)
}

func (f *sweepFlags) notes(s *sweep.Sweep, store *sweep.Store) (notes []string) {
	if s.Drawn {
		notes = append(notes, fmt.Sprintf("drew the seed %d; --seed repeats it", s.Seed))
	}
	switch {
	case store != nil && store.Finished():
		notes = append(notes, f.dir+" already holds this sweep, and is left as it is; --force runs it again")
	case store != nil && store.Done() > 0 && s.Bisect != nil:
		notes = append(notes, "resuming after "+words.Plural(store.Done(), "run"))
	case store != nil && store.Done() > 0:
		notes = append(notes, fmt.Sprintf("resuming after %d of %d runs", store.Done(), s.Runs()))
	}
	if s.RealClock && f.jobs > 1 {
		notes = append(notes, "on a real clock, runs go one at a time")
	}
	return notes
}

// sweepOutput is the flags that a sweep shares with a merge.
type sweepOutput struct {
	outFlags
	json bool
}

func (o *sweepOutput) register(cmd *cobra.Command) {
	o.outFlags.register(cmd)
	cmd.Flags().BoolVar(&o.json, "json", false, "print the result as JSON")
}

// print also fails if the sweep did.
func (o *sweepOutput) print(w io.Writer, result *sweep.Result) (err error) {
	if o.json {
		err = outdir.WriteJSON(w, result)
	} else {
		err = result.WriteText(w)
	}
	switch {
	case result.Missing > 0 && o.dir != "":
		return errors.Join(err, errors.New("the sweep did not finish; the same command, without --force, resumes it"))
	case result.Missing > 0:
		return errors.Join(err, errors.New("the sweep did not finish; one with --out DIR can be resumed"))
	case !result.Passed:
		return errors.Join(err, fmt.Errorf("%d of %d runs failed", len(result.Failed()), len(result.Runs)))
	}
	return err
}

func newMergeCommand() *cobra.Command {
	var o sweepOutput
	cmd := &cobra.Command{
		Use:     "merge DIR...",
		Short:   "Join the shards of a sweep",
		Example: "  pcmtnet sweep merge part1 part2 --out whole",
		Args:    needs(1, math.MaxInt, "the directories of all shards"),
		RunE: func(cmd *cobra.Command, parts []string) error {
			if err := o.check(); err != nil {
				return err
			}
			result, err := sweep.Merge(parts, o.dir, o.force)
			if result == nil {
				return err
			}
			return errors.Join(err, o.print(cmd.OutOrStdout(), result))
		},
	}
	o.register(cmd)
	return cmd
}

func sweepNames() (names []string) {
	for _, b := range sweep.Builtins() {
		names = append(names, b.Name)
	}
	return names
}

func listSweeps(w io.Writer) error {
	var table columns.Table
	for _, b := range sweep.Builtins() {
		table.Add(b.Name, b.Description)
		table.Add("", b.Flags())
	}
	_, err := io.WriteString(w, table.String())
	return err
}
