// Package table shows a report to people.
package table

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// WriteText writes the table of results, and under it whatever needs saying.
// With details it adds verdicts, downloads, times, regions, classes, traffic and commitments.
func WriteText(w io.Writer, r *report.Report, details bool) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: engine %s, seed %d, %s, %s\n", r.Scenario, r.Engine, r.Seed, Shape(r.Tree), Setting(r.Run))
	if choices := Choices(r.Run); len(choices) > 0 {
		fmt.Fprintln(&b, strings.Join(choices, "; "))
	}
	fmt.Fprintf(&b, "%s\n\n%s", Deadlines(r.Timing), Results(r))
	for _, table := range []chart.Table{Stake(r), Sybils(r)} {
		if len(table.Rows) > 0 {
			b.WriteString("\n" + table.String())
		}
	}
	if remarks := append(Remarks(r), measuredNotes(r.Run)...); len(remarks) > 0 {
		fmt.Fprintf(&b, "\n%s\n", strings.Join(remarks, "\n"))
	}
	// What it costs to move a block is what the other routes are run for.
	if r.Overhead != nil && (details || r.Route != "") {
		fmt.Fprintf(&b, "\n%s\n", Overhead(r.Overhead))
	}
	for _, table := range []chart.Table{Verdicts(r), Times(r), Cohorts(r, figures.ByRegion), Cohorts(r, figures.ByClass), Traffic(r), Commitments(r)} {
		if details && len(table.Rows) > 0 {
			b.WriteString("\n" + table.String())
		}
	}
	if details && r.Engine == "model" {
		b.WriteString("\nthe model moves no bytes: it estimates the download, and has no times or traffic; --engine thin measures them\n")
	}
	fmt.Fprintf(&b, "\n%s\n", strings.Join(Verdict(r), "\n"))
	_, err := io.WriteString(w, b.String())
	return err
}

// Results is the main table.
func Results(r *report.Report) chart.Table {
	return Of(figures.Groups(r), func(row *Row, g figures.Group) {
		row.Words("phase", g.Name())
		row.Add("blocks", strconv.Itoa(g.Blocks))
		if r.Oracle != nil {
			row.ledger(&g.Figures)
		} else {
			row.detection(&g.Figures)
		}
		row.Words("full nodes", fullNodes(g.Full))
	})
}

// detection has dashes where nothing was to be detected and nothing was: a rate would only distract.
func (r *Row) detection(f *report.Figures) {
	d, light := f.Detection, f.Light
	quiet := light.Rejected == 0 && light.Fooled == 0 && d.Predicted != nil && *d.Predicted == 0
	shown := !quiet && !collector.OnlyFalseAlarms(light)
	detected, _ := collector.SplitRejections(f)
	predicted := "-"
	// The prediction is of all rejections, so beside false alarms it goes into a remark.
	if shown && d.Predicted != nil && light.FalseAlarms == 0 {
		predicted = Percent(collector.Predicted(d))
	}
	r.Add("detected", OrDash(shown, Percent(detected.Rate)))
	r.Add("95% interval", OrDash(shown, Interval(detected.Low, detected.High)))
	r.Add("predicted", predicted)
	r.Add("fooled", strconv.FormatInt(light.Fooled, 10))
	r.AddIf(light.FalseAlarms > 0, "false alarms", falseAlarms(light))
}

// falseAlarms gives their count, and their share of the verdicts.
func falseAlarms(light report.Light) string {
	if light.FalseAlarms == 0 {
		return "0"
	}
	return fmt.Sprintf("%d (%s)", light.FalseAlarms, Percent(float64(light.FalseAlarms)/float64(light.Verdicts())))
}

// Interval writes a range of fractions as percentages.
func Interval(low, high float64) string {
	return strings.TrimSuffix(Percent(low), "%") + " to " + Percent(high)
}

// Percent never rounds to 0% or 100% what is not exactly that.
func Percent(fraction float64) string { return words.Percent(fraction) }

// Odds is Percent, but brief about odds that no run could tell from 0 or 1.
func Odds(odds float64) string {
	const least = 1e-6
	switch {
	case odds > 0 && odds < least:
		return "<0.0001%"
	case odds < 1 && odds > 1-least:
		return ">99.9999%"
	}
	return Percent(odds)
}

func fullNodes(f report.Full) string {
	var parts []string
	for _, count := range figures.Counts(figures.Full) {
		switch n := count.Of(&report.Figures{Full: f}); {
		case count.Name == "stalled":
			for _, layer := range slices.Sorted(maps.Keys(f.StalledOn)) {
				parts = append(parts, fmt.Sprintf("%d stalled on layer %d", f.StalledOn[layer], layer))
			}
		case n > 0:
			parts = append(parts, fmt.Sprintf("%d %s", n, count.Says))
		}
	}
	return strings.Join(parts, ", ")
}
