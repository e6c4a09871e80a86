package sweep

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/chart"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/outdir"
	"github.com/pcmtnet/pcmtnet/internal/report"
	"github.com/pcmtnet/pcmtnet/internal/results"
)

// mostRows is how many rows of a table, or commands, a page shows.
const mostRows = 500

// WriteText writes each run's command, and then the tables, which so end up in view.
func (r *Result) WriteText(w io.Writer) error {
	var b strings.Builder
	if len(r.Runs) > 0 {
		b.WriteString(commands(r.Runs) + "\n")
	}
	fmt.Fprintf(&b, "%s: %s\n", r.Name, r.summary())
	for _, cells := range r.byPhase() {
		fmt.Fprintf(&b, "\nphase %s\n%s", cells[0].heading(), r.table(cells))
		for _, remark := range remarks(cells) {
			fmt.Fprintln(&b, remark)
		}
	}
	fmt.Fprintf(&b, "\n%s\n", strings.Join(append(r.notes(), r.verdict()...), "\n"))
	_, err := io.WriteString(w, b.String())
	return err
}

// commands gives a run's number as a comment, so that a whole line can be pasted.
func commands(runs []Run) string {
	var b strings.Builder
	for _, run := range runs {
		fmt.Fprintf(&b, "%s  # run %d\n", run.Command, run.Number)
	}
	return b.String()
}

// summary gives the shape and the samples where all runs share them.
func (r *Result) summary() string {
	text := fmt.Sprintf("engine %s, seed %d, %s of %s", r.Engine, r.Seed, plural(r.points(), "point"), plural(r.Repeats, "run"))
	for _, describe := range []func(Run) string{
		func(run Run) string { return report.Shape(run.Report.Tree) },
		func(run Run) string { return setting(run.Report) },
	} {
		if len(groupBy(r.Runs, describe)) == 1 {
			text += ", " + describe(r.Runs[0])
		}
	}
	return text
}

func setting(r *measure.Report) string {
	if r.Oracle != nil {
		return report.Setting(r.Run)
	}
	return plural(r.Samples, "sample")
}

func plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

// bundle leaves the events out until every run has ended: the journal has them.
func (l *log) bundle() results.Bundle {
	r := l.result()
	scenario := results.Preamble(r.Version, r.command(), r.Partial, r.PayloadSHA256...) + r.Base
	b := results.Bundle{
		Title: r.Name, Lead: fmt.Sprintf("%s Run on %s.", r.Description, r.summary()), Version: r.Version, Partial: r.Partial,
		Files: []results.File{
			{Name: resultFile, Fill: func(w io.Writer) error { return outdir.WriteJSON(w, r) }},
			results.TextFile(results.ScenarioFile, scenario),
		},
	}
	if r.Missing == 0 {
		b.Files = slices.Insert(b.Files, 0, results.File{Name: results.EventsFile, Fill: l.write})
	}
	plots := &plotter{Result: r, x: r.abscissa(), drawn: map[string]int{}}
	phases, status := r.phaseParts(plots), append(r.verdict(), r.notes()...)
	if plots.total > mostPlots {
		status = append(status, fmt.Sprintf("only the first %d of %d plots are drawn; %s has every figure", mostPlots, plots.total, pointsFile))
	}
	b.Parts = slices.Concat(
		[]results.Part{{Section: chart.Section{Title: "Outcome", Blocks: []chart.Block{chart.List(status)}}, Tables: r.tables()}},
		phases, []results.Part{r.repeatPart(scenario)})
	return b
}

func (r *Result) phaseParts(plots *plotter) (parts []results.Part) {
	phases := r.byPhase()
	for _, cells := range phases {
		section := chart.Section{Title: "Phase " + cells[0].heading()}
		if figures := plots.figures(cells, len(phases) > 1); len(figures) > 0 {
			section.Blocks = append(section.Blocks, figures)
		}
		for _, remark := range remarks(cells) {
			section.Blocks = append(section.Blocks, chart.Text(remark))
		}
		table := r.table(cells)
		table.Caption = results.VerdictsCaption
		if cells[0].Oracle != nil {
			table.Caption = results.OracleCaption
		}
		if len(table.Rows) > mostRows {
			table.Rows = table.Rows[:mostRows]
			table.Caption += fmt.Sprintf(" These are the first %d points; %s has all.", mostRows, pointsFile)
		}
		section.Blocks = append(section.Blocks, table)
		parts = append(parts, results.Part{Section: section})
	}
	return parts
}

func (r *Result) repeatPart(scenario string) results.Part {
	how := "Save this as " + results.ScenarioFile + ". It is the first point, and the command at its top makes the others."
	if !r.FromBase {
		how = "This is the first point. The others have other defaults, so the command at its top needs the original scenario."
	}
	return results.Part{Section: chart.Section{Title: "Repeat it", Blocks: []chart.Block{
		chart.Text(how),
		chart.Pre(scenario),
		chart.Heading("Single runs"),
		chart.Text("Each line replays one run, from the directory in which the sweep was started. " + runsFile + " has every run's command."),
		chart.Pre(commands(r.Runs[:min(len(r.Runs), mostRows)])),
	}}}
}
