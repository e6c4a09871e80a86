package sweep

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/results"
)

const (
	resultFile = "sweep.json"
	pointsFile = "points.csv"
	runsFile   = "runs.csv"
)

// fixedFiles are the names that are known before the sweep runs.
func fixedFiles() []string {
	names := []string{results.PageFile, results.ScenarioFile, results.EventsFile, resultFile, pointsFile, runsFile, results.TimesFile, results.TrafficFile}
	for _, s := range subjects() {
		names = append(names, s.file+".svg")
	}
	return names
}

func (r *Result) tables() []results.Table {
	point, details := r.pointRow, runDetails
	if r.hasOracle() {
		point = func(c cell) results.Row {
			return append(r.pointRow(c), results.LedgerCells(c.Oracle, c.FormulaBytes)...)
		}
		details = func(run Run, g measure.Group) results.Row {
			return append(results.OracleCells(cmp.Or(run.Report.Oracle, &measure.Committee{}), g.Figures), runDetails(run, g)...)
		}
	}
	return []results.Table{
		results.NewTable(pointsFile, r.cells(), point),
		perRun(r, runsFile, (*measure.Report).Groups, results.PhaseRow, details),
		perRun(r, results.TimesFile, results.Times, results.TimeRow, nil),
		perRun(r, results.TrafficFile, func(report *measure.Report) []measure.Traffic { return report.Traffic }, results.TrafficRow, nil),
	}
}

// keys has a column for each axis, with numbers in base units so that programs can read them.
func (r *Result) keys(values []string) results.Row {
	row := make(results.Row, len(r.Axes))
	for i, axis := range r.Axes {
		if row[i].Column = axis.Key; values != nil {
			row[i].Value = canonical(values[i])
		}
	}
	return row
}

func (r *Result) pointRow(c cell) results.Row {
	return slices.Concat(r.keys(c.values),
		results.Row{results.Text("phase", c.Phase), results.Bool("spared", c.Spared), results.Count("runs", c.Runs), results.Count("blocks", c.Blocks)},
		results.Verdicts(c.Light, c.Full, c.Detection),
		// Full nodes never try a side chain's refused blocks, so those are no trials of stalling.
		results.If(c.Oracle == nil, append(results.Row{results.Count("stalled_blocks", c.Stalling.Blocks)}, rateCells("stall", c.Stalling)...)...),
		recoveryCells(c.Recovering), results.RecoveryCells(c.Recovery))
}

func recoveryCells(rate *measure.BlockRate) results.Row {
	var b measure.BlockRate
	if rate != nil {
		b = *rate
	}
	counts := results.Row{results.Count("recoverable_blocks", b.Of), results.Count("recovered_blocks", b.Blocks)}
	return results.If(rate != nil, append(counts, rateCells("recovery", b)...)...)
}

func rateCells(prefix string, b measure.BlockRate) results.Row {
	return results.Row{
		results.Number(prefix+"_rate", b.Rate), results.Number(prefix+"_low", b.Low), results.Number(prefix+"_high", b.High),
		results.Optional(prefix+"_bound", b.Bound),
	}
}

func runDetails(run Run, _ measure.Group) results.Row {
	return results.Row{results.Count("samples", run.Report.Samples), results.Bool("passed", run.Report.Passed), results.Text("command", run.Command)}
}

// perRun is a table of a single run, stacked for all runs. After, if set, adds columns.
func perRun[T any](r *Result, file string, items func(*measure.Report) []T, row func(T) results.Row, after func(Run, T) results.Row) results.Table {
	whole := func(run Run, item T) results.Row {
		cells := slices.Concat(r.keys(run.Values),
			results.Row{results.Count("run", run.Number), results.Count("repeat", run.Repeat), results.Count("seed", run.Seed)}, row(item))
		if after != nil {
			cells = append(cells, after(run, item)...)
		}
		return cells
	}
	var zero T
	return results.Table{File: file, Blank: whole(Run{Report: &measure.Report{}}, zero), Fill: func(add func(results.Row)) error {
		for _, run := range r.Runs {
			for _, item := range items(run.Report) {
				add(whole(run, item))
			}
		}
		return nil
	}}
}
