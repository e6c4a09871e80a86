package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	meanOfRuns   = "The mean of the runs. An error bar spans them."
	lightCaption = "Each figure is the mean of a point's runs, and a range spans them. A time is until 99% of all light nodes have their samples."

	sampledFile = "sampled-99"
)

func rangeReading(r collector.Range, factor float64) (chart.Point, bool) {
	return chart.Point{Y: r.Mean * factor, Low: r.Min * factor, High: r.Max * factor}, r.Runs > 0
}

var nodesFooled = subject{
	file: "nodes-fooled", title: "Nodes fooled", y: fromZero("share of nodes fooled", figures.Share), measured: "measured", theory: bundle.Predicted, fromMiss: identity,
	caption: "They accept a block that is fraudulent, or that no full node can decode. " + meanOfRuns, table: pointLightFile, matters: varies,
	read: func(c cell) (chart.Point, bool) {
		r, ok := rangeReading(c.FooledShare, 1)
		// The prediction is of rejections. The rest are fooled only if no block is available.
		if p := c.Detection.Predicted; p != nil && c.Stalling.Rate == 1 && c.Light.Fooled == c.Light.Accepted {
			r.Theory = cmp.Or(c.Detection.Miss, new(1-*p))
		}
		return r, ok
	},
}

var falseAlarms = subject{
	file: "false-alarms", title: "False alarms", y: fromZero("false alarm rate", figures.Share),
	caption: "Light nodes reject a block that is valid and available. " + meanOfRuns, table: pointLightFile, matters: aboveZero,
	read: func(c cell) (chart.Point, bool) { return rangeReading(c.FalseAlarmShare, 1) },
}

var timeUntilSampled = subject{
	file: sampledFile, title: "Time until 99% have their samples", y: chart.Axis{Label: "time until 99% have samples", Unit: chart.Seconds, Include: []float64{0}},
	caption: "It is 99% of all light nodes, so one that gives up counts as slower than any other. " + meanOfRuns +
		" Without the build, time runs from the block's announcement.",
	table: pointLightFile, infinite: "in some run, over 1% of the nodes never got all their samples",
	part: "with the build", read: func(c cell) (chart.Point, bool) { return sampledReading(c.Sampled, false) },
	beside:  []part{{"without the build", func(c cell) (chart.Point, bool) { return sampledReading(c.Sampled, true) }}},
	matters: func(all []chart.Point) bool { return slices.ContainsFunc(all, finite) },
	marks:   timeoutMark,
}

func sampledReading(s *collector.Sampled, afterBuild bool) (chart.Point, bool) {
	switch {
	case s == nil:
		return chart.Point{}, false
	case s.Never > 0:
		return chart.Point{Y: math.Inf(1)}, true
	case afterBuild:
		return rangeReading(s.AfterBuild, 1e-3)
	}
	return rangeReading(s.WithBuild, 1e-3)
}

// timeoutMark shows the timeout that all points share, unless it is so generous that it would flatten the plot.
func timeoutMark(cells []cell) []chart.Mark {
	const mostSpare = 4
	near := func(c cell) bool {
		return c.Sampled != nil && (c.Sampled.Never > 0 || mostSpare*c.Sampled.WithBuild.Max >= 1000*c.timeout())
	}
	if !slices.ContainsFunc(cells, near) || slices.ContainsFunc(cells, func(c cell) bool { return c.timeout() != cells[0].timeout() }) {
		return nil
	}
	return []chart.Mark{{Value: cells[0].timeout(), Label: "sample timeout, which starts at a node's header"}}
}

// lightTable has no rows unless it adds to the phase's counts: with times, or with how runs differ.
func (r *Result) lightTable(cells []cell) chart.Table {
	repeated := r.Repeats > 1
	fooled := repeated && nodesFooled.mattersIn(cells)
	alarmed := repeated && falseAlarms.mattersIn(cells)
	// That nobody has the samples of a withheld block is no news, but of a good block it is.
	timed := timeUntilSampled.mattersIn(cells) || slices.ContainsFunc(cells, func(c cell) bool { return c.Sampled != nil && c.Light.FalseAlarms > 0 })
	if !fooled && !alarmed && !timed {
		return chart.Table{}
	}
	return table.Of(cells, func(row *table.Row, c cell) {
		r.addKeys(row, c)
		r.addRange(row, fooled, "fooled", rangeWords(c.FooledShare, share))
		r.addRange(row, alarmed, "false alarms", rangeWords(c.FalseAlarmShare, share))
		s := cmp.Or(c.Sampled, &collector.Sampled{})
		r.addRange(row, timed, "99% sampled", sampledWords(s, s.WithBuild))
		r.addRange(row, timed && s.WithBuild != s.AfterBuild, "without the build", sampledWords(s, s.AfterBuild))
	})
}

func sampledWords(s *collector.Sampled, times collector.Range) spanned {
	text := rangeWords(times, func(ms float64) string { return units.FormatDuration(time.Duration(math.Round(ms)) * time.Millisecond) })
	switch {
	case s.Never > 0:
		text.mean = "never"
	case s.AtMost:
		text.mean = "at most " + text.mean
	}
	return text
}

// share keeps two digits of a rate below 1%.
func share(fraction float64) string {
	if fraction >= 0.001 && fraction < 0.01 {
		return fmt.Sprintf("%.2f%%", 100*fraction)
	}
	return table.Percent(fraction)
}

func (r *Result) lightRow(c cell) bundle.Row {
	s := cmp.Or(c.Sampled, &collector.Sampled{})
	return slices.Concat(r.keys(c.Values), bundle.Row{bundle.Text("phase", c.Phase), bundle.Bool("spared", c.Spared), bundle.Count("runs", c.Runs)},
		rangeCells("fooled_share_%s", c.FooledShare), rangeCells("false_alarm_share_%s", c.FalseAlarmShare),
		bundle.If(c.Sampled != nil, bundle.Count("sampled_99_never_runs", s.Never), bundle.Bool("sampled_99_at_most", s.AtMost)),
		rangeCells("sampled_99_with_build_ms_%s", s.WithBuild), rangeCells("sampled_99_after_build_ms_%s", s.AfterBuild))
}
