package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/study/sweep"
	"github.com/pcmtnet/pcmtnet/internal/study/worst"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	defaultSearchTime = 90 * time.Second
	mostSearches      = 1000
	worstFile         = "worst.json"
)

type worstFlags struct {
	scenarioFlags
	out       outFlags
	dishonest int
	limit     units.Duration
	vary      []string
	json      bool
}

func newWorstCommand(r *registry.Registry) *cobra.Command {
	f := worstFlags{limit: units.Duration(defaultSearchTime)}
	f.registry = r
	cmd := &cobra.Command{
		Use:   "worst SCENARIO",
		Short: "Search for the attacks that fool the most nodes, or raise the most false alarms",
		Long: `Search for the attacks that fool the most light nodes of a scenario's network
while the block stays lost or wrong, and for those that raise the most false
alarms. It tries what to hide against what the strategy really draws,
disclosure, release, delay, dishonest nodes and their combinations.

Each figure comes from fresh seeds, and is a lower bound: a stronger attack may
exist. The exit status is 0 if the search ended or its time was up, 1 if it
broke or was interrupted, and 2 for bad input. An interruption keeps the best
so far.`,
		Example: `  pcmtnet worst withhold
  pcmtnet worst sybils --dishonest 100 --json
  pcmtnet worst withhold --vary nodes.light=30,300 --time 30s --out worst`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.registerScenario(cmd)
	f.out.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.dishonest, "dishonest", 0, "at most `N` dishonest nodes; by default the most that a phase of the scenario has")
	flags.Var(&f.limit, "time", "how long a search may take")
	flags.StringArrayVar(&f.vary, "vary", nil, "search once for each of `KEY=VALUES`, as in a sweep; several make a grid")
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.Lookup("seed").Usage = "seed `N` from which the runs' seeds derive, in place of the scenario's"
	flags.Lookup("out").Usage = "write the result, and each attack as a scenario, into `DIR`"
	return cmd
}

func (f *worstFlags) run(cmd *cobra.Command, pathOrName string) error {
	points, searches, err := f.searches(cmd, pathOrName)
	if err != nil {
		return command.BadInput(err)
	}
	var dir *outdir.Dir
	if f.out.dir != "" {
		if dir, err = outdir.Claim(f.out.dir, f.out.force, worstFile); err != nil {
			return command.BadInput(err)
		}
		defer dir.Close()
	}
	var results []*worst.Result
	for i, search := range searches {
		if search.Scenario.Seed == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "note: drew the seed %d; --seed repeats it\n", search.Seed())
		}
		stopProgress := showSearch(cmd.ErrOrStderr(), search, strings.Join(points[i], " "))
		var result *worst.Result
		result, err = search.Run(cmd.Context())
		stopProgress()
		if err != nil {
			break
		}
		result.Values = points[i]
		results = append(results, result)
		if result.Interrupted {
			err = errors.New("the search was interrupted")
			break
		}
	}
	if len(results) == 0 {
		return err
	}
	return errors.Join(err, f.save(dir, results), f.print(cmd.OutOrStdout(), results))
}

// searches checks every point of the grid before any is searched.
func (f *worstFlags) searches(cmd *cobra.Command, pathOrName string) (points [][]string, searches []*worst.Search, err error) {
	request := worst.Request{Limit: time.Duration(f.limit)}
	if cmd.Flags().Changed("dishonest") {
		request.Dishonest = &f.dishonest
	}
	switch {
	case f.dishonest < 0:
		return nil, nil, fmt.Errorf("--dishonest: must be 0 or more, not %d", f.dishonest)
	case f.limit <= 0:
		return nil, nil, errors.New("--time: must be above 0")
	}
	if points, err = grid(f.vary); err != nil {
		return nil, nil, err
	}
	if strings.HasPrefix(pathOrName, "-") {
		pathOrName = "./" + pathOrName
	}
	for _, point := range points {
		if request.Scenario, err = f.load(pathOrName, point...); err != nil {
			return nil, nil, err
		}
		request.Command = []string{cmd.Root().Name(), "run", pathOrName}
		for _, set := range slices.Concat(f.sets, point) {
			request.Command = append(request.Command, "--set", set)
		}
		search, err := worst.New(request)
		if err != nil {
			return nil, nil, err
		}
		searches = append(searches, search)
	}
	return points, searches, f.out.check()
}

// grid lists each combination of the varied values as KEY=VALUE. The last key turns fastest.
func grid(vary []string) ([][]string, error) {
	points := [][]string{nil}
	var keys []string
	for _, text := range vary {
		axis, err := sweep.ParseAxis(text)
		switch {
		case strings.HasPrefix(text, "seed="):
			return nil, errors.New("--vary seed: a search plays many seeds, which follow from its own; use --seed")
		case err != nil:
			return nil, fmt.Errorf("--vary %.200q: %w", text, err)
		case slices.Contains(keys, axis.Key):
			return nil, fmt.Errorf("--vary: %s is varied twice; list all its values once", axis.Key)
		case len(points)*len(axis.Values) > mostSearches:
			return nil, fmt.Errorf("--vary: a grid has at most %d searches; take larger steps, or fewer keys", mostSearches)
		}
		keys = append(keys, axis.Key)
		var longer [][]string
		for _, point := range points {
			for _, value := range axis.Values {
				longer = append(longer, append(slices.Clone(point), axis.Key+"="+value))
			}
		}
		points = longer
	}
	return points, nil
}

// showSearch fills a bar as the time runs out, until stop is called.
func showSearch(w io.Writer, search *worst.Search, point string) (stop func()) {
	if !command.IsTerminal(w) {
		return func() {}
	}
	bar := newBar(w, progressSteps, "searching")
	began := time.Now()
	stopDrawing := wait.Every(progressEvery, func() {
		tried, fooled := search.Progress()
		bar.Describe(strings.TrimSpace(fmt.Sprintf("%.24s %d tried, best %s", point, tried, table.Percent(fooled))))
		_ = bar.Set(min(int(float64(time.Since(began))/float64(search.Limit)*progressSteps), progressSteps-1))
	})
	return func() {
		stopDrawing()
		_ = bar.Clear()
	}
}

func (f *worstFlags) writeJSON(w io.Writer, results []*worst.Result) error {
	if len(f.vary) == 0 {
		return outdir.WriteJSON(w, results[0])
	}
	return outdir.WriteJSON(w, struct {
		Points []*worst.Result `json:"points"`
	}{results})
}

func (f *worstFlags) print(w io.Writer, results []*worst.Result) error {
	if f.json {
		return f.writeJSON(w, results)
	}
	if len(f.vary) == 0 {
		return results[0].WriteText(w)
	}
	var b strings.Builder
	for _, result := range results {
		_ = result.WriteText(&b) // a builder takes anything
		b.WriteString("\n")
	}
	_, err := io.WriteString(w, b.String()+worst.Summary(results).String())
	return err
}

func (f *worstFlags) save(dir *outdir.Dir, results []*worst.Result) error {
	if dir == nil {
		return nil
	}
	files := []bundle.File{{Name: worstFile, Fill: func(w io.Writer) error { return f.writeJSON(w, results) }}}
	for point, result := range results {
		for i, attack := range result.Attacks {
			name := fmt.Sprintf("attack-%d.yaml", i+1)
			if len(f.vary) > 0 {
				name = fmt.Sprintf("point-%d-%s", point+1, name)
			}
			files = append(files, bundle.TextFile(name, attack.Scenario))
		}
	}
	return bundle.WriteFiles(dir, files)
}
