package table

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// Verdicts is the table of what light nodes concluded, and downloaded for it. A count that is 0 everywhere has no column.
func Verdicts(r *report.Report) chart.Table {
	groups := slices.DeleteFunc(figures.Groups(r), func(g figures.Group) bool { return g.Light.Verdicts() == 0 })
	t := chart.Table{Header: []string{"phase"}, Words: []int{0}}
	counts := slices.DeleteFunc(figures.Counts(figures.Light, figures.Reasons), func(n figures.Count) bool {
		return n.Bytes || !slices.ContainsFunc(groups, func(g figures.Group) bool { return n.Of(&g.Figures) > 0 })
	})
	for _, count := range counts {
		t.Header = append(t.Header, count.Heading)
	}
	t.Header = append(t.Header, "download per node and block")
	for _, g := range groups {
		row := []string{g.Name()}
		for _, count := range counts {
			row = append(row, strconv.FormatInt(count.Of(&g.Figures), 10))
		}
		t.Add(append(row, units.RoundSize(g.Light.DownloadBytes))...)
	}
	return t
}

// Times is the table of times since the Origin.
func Times(r *report.Report) chart.Table {
	t := chart.Table{Header: []string{"phase", "time to", "count", "median", "90%", "99%", "longest"}}
	for _, row := range figures.Groups(r) {
		for _, m := range figures.Moments(row.Times) {
			if m.Name != "accepted_for" { // no time to anything, and a remark of its own
				if m.Name == "verdict" && waitedOutTheWindow(row, r.Timing) {
					m.Name = "verdict (fraud window)"
				}
				t.Rows = append(t.Rows, []string{
					row.Name(), m.Name, strconv.FormatInt(m.Count, 10), duration(m.P50), duration(m.P90), duration(m.P99), duration(m.Max),
				})
			}
		}
	}
	return t
}

// waitedOutTheWindow reports whether the median verdict is an acceptance whose samples had
// long been in, so that its time tells of the fraud window and not of the network.
func waitedOutTheWindow(row figures.Group, timing report.Timing) bool {
	window, t := 1000*timing.FraudWindow, row.Times
	if t.Samples == nil || row.Light.Accepted < row.Light.Rejected {
		return false
	}
	// The window starts with the header, and a node may ask its full nodes when it ends.
	const resolution, asking = 0.9975, 1.25
	return t.Samples.P50 < window && t.Verdict.P50 >= resolution*window && t.Verdict.P50 <= asking*window+t.Samples.P50
}

// Traffic is the table of bytes per node over the whole run.
func Traffic(r *report.Report) chart.Table {
	t := chart.Table{Header: []string{"role", "message", "sent per node", "received per node", "duplicates per node", "their bytes"}}
	for _, row := range r.Traffic {
		perNode := func(bytes int64) string { return units.RoundSize(bytes / int64(row.Nodes)) }
		duplicates, theirBytes := "-", "-"
		if row.Duplicates > 0 {
			duplicates, theirBytes = Mean(float64(row.Duplicates)/float64(row.Nodes)), perNode(row.DuplicateBytes)
		}
		t.Add(string(row.Role), row.Message, perNode(row.Sent), perNode(row.Received), duplicates, theirBytes)
	}
	return t
}

// Overhead says in one line what moving the blocks cost.
func Overhead(o *report.Overhead) string {
	text := fmt.Sprintf("nodes received %s (%s, %s of all bytes received)",
		words.Plural(int(o.Duplicates), "duplicate"), units.RoundSize(o.DuplicateBytes), Percent(o.DuplicateShare))
	if o.ProducerUpload == nil {
		return text
	}
	return fmt.Sprintf("the producer uploaded %s times the payload; %s", Multiple(*o.ProducerUpload), text)
}

// Multiple writes how many times the payload something is.
func Multiple(times float64) string { return strconv.FormatFloat(times, 'f', 2, 64) }

// Mean writes a mean of counts, and never as 0 what is not.
func Mean(count float64) string {
	if count > 0 && count < 0.1 {
		return "<0.1"
	}
	return strconv.FormatFloat(count, 'f', 1, 64)
}

func duration(milliseconds float64) string {
	if milliseconds < 1000 {
		return fmt.Sprintf("%.0f ms", milliseconds)
	}
	return fmt.Sprintf("%.2f s", milliseconds/1000)
}
