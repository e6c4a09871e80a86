package sweep

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	resultFile = "sweep.json"
	pointsFile = "points.csv"
	runsFile   = "runs.csv"

	pointOverheadFile = "points-overhead.csv"
	pointCohortsFile  = "points-cohorts.csv"
	pointLightFile    = "points-light.csv"
	pointStakeFile    = "points-stake.csv"
	pointCostFile     = "points-cost.csv"
)

// fixedFiles are the names that are known before the sweep runs.
func fixedFiles() []string {
	names := []string{
		bundle.PageFile, bundle.ScenarioFile, bundle.EventsFile, resultFile, pointsFile, pointOverheadFile, pointCohortsFile,
		pointLightFile, pointCostFile, runsFile, bundle.TimesFile, bundle.TrafficFile, bundle.OverheadFile, bundle.CohortsFile,
		pointStakeFile, limitsFile, seedLimitsFile, limitsFigure + ".svg", variationsFigure + ".svg",
	}
	for _, s := range allSubjects() {
		names = append(names, s.file+".svg")
	}
	return names
}

func (r *Result) tables() []bundle.Table {
	point, details := r.pointRow, runDetails
	if r.hasOracle() {
		point = func(c cell) bundle.Row {
			return append(r.pointRow(c), bundle.LedgerCells(c.Figures(), c.FormulaBytes)...)
		}
		details = func(run Run, g figures.Group) bundle.Row {
			return append(bundle.OracleCells(cmp.Or(run.Report.Oracle, &report.Committee{}), &g.Figures), runDetails(run, g)...)
		}
	}
	return []bundle.Table{
		bundle.NewTable(pointsFile, r.cells(), point),
		bundle.NewTable(pointOverheadFile, r.overheads(), r.overheadRow),
		bundle.NewTable(pointCohortsFile, cohortCells(r.cells()), r.cohortRow),
		bundle.NewTable(pointLightFile, r.cells(), r.lightRow),
		bundle.NewTable(pointStakeFile, r.cells(), r.stakeRow),
		bundle.NewTable(pointCostFile, r.costCells(), r.costRow),
		perRun(r, runsFile, figures.Groups, func(g figures.Group) bundle.Row { return bundle.PhaseRow(nil, g) }, details),
		perRun(r, bundle.TimesFile, bundle.Times, bundle.TimeRow, nil),
		perRun(r, bundle.TrafficFile, bundle.Traffic, bundle.TrafficRow, nil),
		perRun(r, bundle.OverheadFile, bundle.Overheads, bundle.OverheadRow, nil),
		perRun(r, bundle.CohortsFile, figures.Cohorts, bundle.CohortRow, nil),
	}
}

func (r *Result) keys(values []string) bundle.Row { return axisCells(r.columns(), values) }

// axisCells has a column for each axis, with numbers in base units so that programs can read them.
func axisCells(axes []Axis, values []string) bundle.Row {
	row := make(bundle.Row, len(axes))
	for i, axis := range axes {
		if row[i].Column = axis.Key; values != nil {
			row[i].Value = canonical(values[i])
		}
	}
	return row
}

func (r *Result) pointRow(c cell) bundle.Row {
	return slices.Concat(r.keys(c.Values),
		bundle.Row{bundle.Text("phase", c.Phase), bundle.Bool("spared", c.Spared), bundle.Count("runs", c.Runs), bundle.Count("blocks", c.Blocks)},
		bundle.Verdicts(c.Figures()),
		// Full nodes never try a side chain's refused blocks, so those are no trials of stalling.
		bundle.If(c.Oracle == nil, append(bundle.Row{bundle.Count("stalled_blocks", c.Stalling.Blocks)}, rateCells("stall", c.Stalling)...)...),
		recoveryCells(c.Recovering), bundle.RecoveryCells(c.Recovery), stakeCells(c))
}

func recoveryCells(rate *collector.BlockRate) bundle.Row {
	b := *cmp.Or(rate, &collector.BlockRate{})
	counts := bundle.Row{bundle.Count("recoverable_blocks", b.Of), bundle.Count("recovered_blocks", b.Blocks)}
	return bundle.If(rate != nil, append(counts, rateCells("recovery", b)...)...)
}

func rateCells(prefix string, b collector.BlockRate) bundle.Row {
	return bundle.Row{
		bundle.Number(prefix+"_rate", b.Rate), bundle.Number(prefix+"_low", b.Low), bundle.Number(prefix+"_high", b.High),
		bundle.Optional(prefix+"_bound", b.Bound),
	}
}

// rangeCells puts min, mean and max into a pattern for its columns.
func rangeCells(pattern string, r collector.Range) bundle.Row {
	cell := func(statistic string, value float64) bundle.Cell {
		return bundle.Number(fmt.Sprintf(pattern, statistic), value)
	}
	return bundle.If(r.Runs > 0, cell("min", r.Min), cell("mean", r.Mean), cell("max", r.Max))
}

func runDetails(run Run, g figures.Group) bundle.Row {
	details := bundle.Row{bundle.Count("samples", run.Report.Samples), bundle.Bool("passed", run.Report.Passed), bundle.Text("command", run.Command)}
	return append(details, bundle.StakeCells(g.Stake)...)
}

// perRun is a table of a single run, stacked for all runs. After, if set, adds columns.
func perRun[T any](r *Result, file string, items func(*report.Report) []T, row func(T) bundle.Row, after func(Run, T) bundle.Row) bundle.Table {
	whole := func(run Run, item T) bundle.Row {
		cells := slices.Concat(r.keys(run.Values),
			bundle.Row{bundle.Count("run", run.Number), bundle.Count("repeat", run.Repeat), bundle.Count("seed", run.Seed)}, row(item))
		if after != nil {
			cells = append(cells, after(run, item)...)
		}
		return cells
	}
	var zero T
	return bundle.Table{File: file, Blank: whole(Run{Report: &report.Report{}}, zero), Fill: func(add func(bundle.Row)) error {
		for _, run := range r.Runs {
			for _, item := range items(run.Report) {
				add(whole(run, item))
			}
		}
		return nil
	}}
}
