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
	return Of(groups, func(row *Row, g figures.Group) {
		row.Words("phase", g.Name())
		for _, count := range figures.Counts(figures.Light, figures.Reasons) {
			n := count.Of(&g.Figures)
			row.AddIf(n > 0 && count.Name != "download_bytes", count.Heading, Value(count.Unit, n))
		}
		row.Add("download per node and block", units.RoundSize(g.Light.DownloadBytes))
	})
}

// Times is the table of times since the Origin.
func Times(r *report.Report) chart.Table {
	t := chart.Table{Header: []string{"phase", "time to", "count", "median", "90%", "99%", "longest"}}
	for _, row := range figures.Groups(r) {
		for _, m := range figures.Moments(row.Times) {
			if m.Name == "verdict" && waitedOutTheWindow(row, r.Timing) {
				m.Name = "verdict (fraud window)"
			}
			if !m.Span {
				t.Add(row.Name(), m.Name, strconv.FormatInt(m.Count, 10), duration(m.P50), duration(m.P90), duration(m.P99), duration(m.Max))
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
	if o.ProducerUpload != nil {
		text = fmt.Sprintf("the producer uploaded %s times the payload; %s", Multiple(*o.ProducerUpload), text)
	}
	return text + MoreOverhead(o)
}

// MoreOverhead ends a sentence with the figures that it has no words for.
func MoreOverhead(o *report.Overhead) (text string) {
	for _, figure := range figures.Overheads {
		if value := figure.Of(o); value != nil && !figure.Phrased {
			text += "; " + figure.Heading + ": " + Value(figure.Unit, *value)
		}
	}
	return text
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

func median(p *report.Percentiles) string {
	if p == nil {
		return "-"
	}
	return duration(p.P50)
}

func duration(milliseconds float64) string {
	if milliseconds < 1000 {
		return fmt.Sprintf("%.0f ms", milliseconds)
	}
	return fmt.Sprintf("%.2f s", milliseconds/1000)
}
