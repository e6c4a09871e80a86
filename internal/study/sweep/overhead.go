package sweep

import (
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const overheadCaption = "Each figure covers all phases of a run, and is the mean of a point's runs. " + bundle.DuplicatesCaption

// runSubjects cover whole runs, where subjects cover one phase.
func runSubjects() (all []subject) {
	for _, figure := range figures.Overheads {
		if figure.Plot != "" {
			all = append(all, subject{
				file: figure.Plot, title: figure.Title, y: fromZero(figure.Axis, figure.Unit), table: pointOverheadFile, matters: differs,
				caption: "The mean of the runs, each over all its phases. An error bar spans them.",
				read:    func(c cell) (chart.Point, bool) { return rangeReading(c.Overhead[figure.Name], 1) },
			})
		}
	}
	return all
}

// overheads has a cell for each point whose runs moved bytes.
func (r *Result) overheads() []cell {
	return r.wholeRuns(func(c cell) bool { return len(c.Overhead) > 0 })
}

func (r *Result) overheadSheets(cells []cell) []sheet {
	t := table.Of(cells, func(row *table.Row, c cell) {
		r.addKeys(row, c)
		for _, figure := range figures.Overheads {
			word := func(value float64) string { return table.Value(figure.Unit, value) }
			if figure.Unit == "" && r.Repeats > 1 {
				word = table.Mean
			}
			text := rangeWords(c.Overhead[figure.Name], word)
			row.AddIf(c.Overhead[figure.Name].Runs > 0 || figure.Phrased, figure.Heading, text.mean)
			row.AddIf(figure.Unit == figures.Multiple && r.Repeats > 1, "range", text.span)
		}
	})
	return []sheet{{t, "upload and duplicates per run, over all phases", "", overheadCaption, pointOverheadFile}}
}

func (r *Result) overheadRow(c cell) bundle.Row {
	row := append(r.keys(c.Values), bundle.Count("runs", c.Overhead["duplicates"].Runs))
	for _, figure := range figures.Overheads {
		row = append(row, bundle.Since(figure.Since, rangeCells(figure.Column+"_%s", c.Overhead[figure.Name]))...)
	}
	return row
}
