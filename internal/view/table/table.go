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
	if r.Oracle != nil {
		return oracleResults(r)
	}
	groups := figures.Groups(r)
	alarmed := slices.ContainsFunc(groups, func(g figures.Group) bool { return g.Light.FalseAlarms > 0 })
	t := chart.Table{Header: []string{"phase", "blocks", "detected", "95% interval", "predicted", "fooled"}}
	if alarmed {
		t.Header = append(t.Header, "false alarms")
	}
	t.Words = []int{0, len(t.Header)}
	t.Header = append(t.Header, "full nodes")
	for _, g := range groups {
		rate, interval, predicted := detectionCells(&g.Figures)
		row := []string{g.Name(), strconv.Itoa(g.Blocks), rate, interval, predicted, strconv.FormatInt(g.Light.Fooled, 10)}
		if alarmed {
			row = append(row, falseAlarms(g.Light))
		}
		t.Add(append(row, fullNodes(g.Full))...)
	}
	return t
}

// detectionCells are dashes where nothing was to be detected and nothing was: a rate would only distract.
func detectionCells(f *report.Figures) (rate, interval, predicted string) {
	d, light := f.Detection, f.Light
	quiet := light.Rejected == 0 && light.Fooled == 0 && d.Predicted != nil && *d.Predicted == 0
	if quiet || collector.OnlyFalseAlarms(light) {
		return "-", "-", "-"
	}
	detected, _ := collector.SplitRejections(f)
	predicted = "-"
	// The prediction is of all rejections, so beside false alarms it goes into a remark.
	if d.Predicted != nil && light.FalseAlarms == 0 {
		predicted = Percent(collector.Predicted(d))
	}
	return Percent(detected.Rate), Interval(detected.Low, detected.High), predicted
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
	add := func(count int64, what string) {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count, what))
		}
	}
	add(f.Decoded, "decoded")
	add(f.Unchecked, "decoded but unchecked")
	for _, layer := range slices.Sorted(maps.Keys(f.StalledOn)) {
		add(f.StalledOn[layer], fmt.Sprintf("stalled on layer %d", layer))
	}
	add(f.Fraud, "proved fraud")
	add(f.Undecided, "undecided")
	return strings.Join(parts, ", ")
}
