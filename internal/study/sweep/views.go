package sweep

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

// mostRows is how many rows of a table, or commands, a page shows.
const mostRows = 500

// WriteText writes the tables, the verdict, and the commands of the runs that failed.
func (r *Result) WriteText(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n", r.Name, r.summary())
	if r.Bisect != nil {
		b.WriteString(r.limitsText())
	}
	for _, t := range append(r.phaseTopics(), r.runTopics()...) {
		for i, s := range t.sheets() {
			fmt.Fprintf(&b, "\n%s\n%s", s.title, s.Table)
			if lines := remarks(t.cells); i == 0 && len(lines) > 0 {
				fmt.Fprintln(&b, strings.Join(lines, "\n"))
			}
		}
	}
	fmt.Fprintf(&b, "\n%s\n", strings.Join(append(r.notes(), r.verdict()...), "\n"))
	if failed := r.Failed(); len(failed) > 0 {
		fmt.Fprintf(&b, "\nto replay a failed run:\n%s", commands(failed[:min(len(failed), mostNamed)]))
		if len(failed) > mostNamed {
			fmt.Fprintf(&b, "and %d more; --json, and %s of --out, have every run's command\n", len(failed)-mostNamed, runsFile)
		}
	}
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

// summary gives the shape, the samples and the choices where all runs share them.
func (r *Result) summary() string {
	text := fmt.Sprintf("engine %s, seed %d, %s of %s", r.Engine, r.Seed, words.Plural(r.points(), "point"), words.Plural(r.Repeats, "run"))
	if r.Bisect != nil {
		text = fmt.Sprintf("engine %s, seed %d, %s with %s", r.Engine, r.Seed, words.Plural(r.rows(), "bisection"), words.Plural(r.Repeats, "seed"))
	}
	for _, describe := range []func(Run) string{
		func(run Run) string { return table.Shape(run.Report.Tree) },
		func(run Run) string { return table.Setting(run.Report.Run) },
	} {
		if len(groupBy(r.Runs, describe)) == 1 {
			text += ", " + describe(r.Runs[0])
		}
	}
	if len(r.Runs) == 0 {
		return text
	}
	for _, choice := range table.Choices(r.Runs[0].Report.Run) {
		if !slices.ContainsFunc(r.Runs, func(run Run) bool { return !slices.Contains(table.Choices(run.Report.Run), choice) }) {
			text += "; " + choice
		}
	}
	return text
}

// bundle leaves the events out until every run has ended: the journal has them.
func (l *log) bundle() bundle.Bundle {
	r := l.result()
	scenario := bundle.Preamble(r.Version, r.command(), r.Partial, r.racyRuns() > 0, r.PayloadSHA256...) + r.Base
	b := bundle.Bundle{
		Title: r.Name, Lead: fmt.Sprintf("%s Run on %s.", r.Description, r.summary()), Version: r.Version, Partial: r.Partial,
		Files: []bundle.File{
			{Name: resultFile, Fill: func(w io.Writer) error { return outdir.WriteJSON(w, r) }},
			bundle.TextFile(bundle.ScenarioFile, scenario),
		},
	}
	if r.Missing == 0 {
		b.Files = slices.Insert(b.Files, 0, bundle.File{Name: bundle.EventsFile, Fill: l.write})
	}
	plots := r.plotter()
	// Costs and overhead have few plots, which many phases must not crowd out.
	wholeRuns := plots.parts(r.runTopics())
	phases := plots.parts(r.phaseTopics())
	if r.Bisect != nil {
		phases = []bundle.Part{r.limitsPart()}
	}
	status := append(r.verdict(), r.notes()...)
	if plots.total > mostPlots {
		status = append(status, fmt.Sprintf("only the first %d of %d plots are drawn; 'pcmtnet plot' draws the others", mostPlots, plots.total))
	}
	outcome := []chart.Block{chart.List(status)}
	if drawn := r.byPhaseFigures(); drawn != nil {
		outcome = append(outcome, drawn)
	}
	b.Parts = slices.Concat(
		[]bundle.Part{{Section: chart.Section{Title: "Outcome", Blocks: outcome}, Tables: r.tables()}},
		phases, wholeRuns, []bundle.Part{r.repeatPart(scenario)})
	return b
}

// parts leaves out a topic without tables.
func (p *plotter) parts(topics []topic) (parts []bundle.Part) {
	for _, t := range topics {
		sheets := t.sheets()
		if len(sheets) == 0 {
			continue
		}
		section := chart.Section{Title: t.title}
		if drawn := p.figures(t.subjects, t.cells); len(drawn) > 0 {
			section.Blocks = append(section.Blocks, drawn)
		}
		for _, remark := range remarks(t.cells) {
			section.Blocks = append(section.Blocks, chart.Text(remark))
		}
		for _, s := range sheets {
			if s.heading != "" {
				section.Blocks = append(section.Blocks, chart.Heading(s.heading))
			}
			section.Blocks = append(section.Blocks, s.onPage())
		}
		parts = append(parts, bundle.Part{Section: section})
	}
	return parts
}

// onPage cuts a long table short, and then names the file that has all of it.
func (s sheet) onPage() chart.Table {
	s.Caption = s.caption
	if len(s.Rows) > mostRows {
		s.Rows = s.Rows[:mostRows]
		s.Caption += fmt.Sprintf(" These are the first %d rows; %s has all.", mostRows, s.file)
	}
	return s.Table
}

func (r *Result) repeatPart(scenario string) bundle.Part {
	how := "Save this as " + bundle.ScenarioFile + ". It is the first point, and the command at its top makes the others."
	switch {
	case r.Asked != nil:
		how = "This is the first point. The command at its top plays the whole sweep."
	case !r.FromBase:
		how = "This is the first point. The others have other defaults, so the command at its top needs the original scenario."
	}
	racy := r.racyRuns() > 0
	if racy {
		how += " Some runs may not repeat: their verdicts hung on a race, so the same seeds can give other counts."
	}
	return bundle.Part{Section: chart.Section{Title: bundle.RepeatTitle(racy), Blocks: []chart.Block{
		chart.Text(how),
		chart.Pre(scenario),
		chart.Heading("Single runs"),
		chart.Text("Each line replays one run, from the directory in which the sweep was started. " + runsFile + " has every run's command."),
		chart.Pre(commands(r.Runs[:min(len(r.Runs), mostRows)])),
	}}}
}
