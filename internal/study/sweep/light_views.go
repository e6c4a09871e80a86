package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	meanOfRuns   = "The mean of the runs. An error bar spans them."
	lightCaption = "Each figure is the mean of a point's runs, and a range spans them. A time is until 99% of all light nodes have their samples."
	costCaption  = "Per light node and block, over all phases. Bytes count all messages, also those that a node only passes on, and copies."

	sampledFile = "sampled-99"
)

func rangeReading(r collector.Range, factor float64) (reading, bool) {
	return reading{value: r.Mean * factor, low: r.Min * factor, high: r.Max * factor}, r.Runs > 0
}

func shareAxis(label string) chart.Axis {
	return chart.Axis{Label: label, Unit: chart.Percent, Include: []float64{0}}
}

func nodesFooled() subject {
	return subject{
		file: "nodes-fooled", title: "Nodes fooled", y: shareAxis("share of nodes fooled"), measured: "measured", theory: bundle.Predicted, fromMiss: identity,
		caption: "They accept a block that is fraudulent, or that no full node can decode. " + meanOfRuns, table: pointLightFile, matters: varies,
		read: func(c cell) (reading, bool) {
			r, ok := rangeReading(c.FooledShare, 1)
			// The prediction is of rejections. The rest are fooled only if no block is available.
			if p := c.Detection.Predicted; p != nil && c.Stalling.Rate == 1 && c.Light.Fooled == c.Light.Accepted {
				r.theory = cmp.Or(c.Detection.Miss, new(1-*p))
			}
			return r, ok
		},
	}
}

func falseAlarms() subject {
	return subject{
		file: "false-alarms", title: "False alarms", y: shareAxis("false alarm rate"),
		caption: "Light nodes reject a block that is valid and available. " + meanOfRuns, table: pointLightFile, matters: aboveZero,
		read: func(c cell) (reading, bool) { return rangeReading(c.FalseAlarmShare, 1) },
	}
}

func timeUntilSampled() subject {
	read := func(times func(*collector.Sampled) collector.Range) func(cell) (reading, bool) {
		return func(c cell) (reading, bool) {
			switch {
			case c.Sampled == nil:
				return reading{}, false
			case c.Sampled.Never > 0:
				return reading{value: math.Inf(1)}, true
			}
			return rangeReading(times(c.Sampled), 1e-3)
		}
	}
	return subject{
		file: sampledFile, title: "Time until 99% have their samples", y: chart.Axis{Label: "time until 99% have samples", Unit: chart.Seconds, Include: []float64{0}},
		caption: "It is 99% of all light nodes, so one that gives up counts as slower than any other. " + meanOfRuns +
			" Without the build, time runs from the block's announcement.",
		table: pointLightFile, infinite: "in some run, over 1% of the nodes never got all their samples",
		part: "with the build", read: read(func(s *collector.Sampled) collector.Range { return s.WithBuild }),
		beside:  []part{{"without the build", read(func(s *collector.Sampled) collector.Range { return s.AfterBuild })}},
		matters: func(all []reading) bool { return slices.ContainsFunc(all, reading.finite) },
		marks:   timeoutMark,
	}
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

// costSubjects cover whole runs.
func costSubjects() []subject {
	return []subject{{
		file: "samples", title: "Samples", y: chart.Axis{Label: "samples per node and block", Include: []float64{0}},
		table: pointCostFile, matters: differs, trivialAgainst: "sampling.count",
		read: func(c cell) (reading, bool) { return rangeReading(c.cost.Samples, 1) },
	}, {
		file: "light-traffic", title: "A light node's traffic", y: chart.Axis{Label: "traffic per node and block", Unit: chart.Bytes, Include: []float64{0}},
		caption: "All messages count, not only samples. " + meanOfRuns, table: pointCostFile, matters: differs,
		part: "down", read: func(c cell) (reading, bool) { return rangeReading(c.cost.Received, 1) },
		beside: []part{{"up", func(c cell) (reading, bool) { return rangeReading(c.cost.Sent, 1) }}},
	}}
}

// lightTable has no rows unless it adds to the phase's counts: with times, or with how runs differ.
func (r *Result) lightTable(cells []cell) chart.Table {
	t := chart.Table{Header: r.shortKeys()}
	var columns []func(cell) []string
	add := func(name string, words func(cell) (mean, span string)) {
		count := min(r.Repeats, 2)
		t.Header = append(t.Header, []string{name, "range"}[:count]...)
		columns = append(columns, func(c cell) []string {
			mean, span := words(c)
			return []string{mean, span}[:count]
		})
	}
	if r.Repeats > 1 && nodesFooled().mattersIn(cells) {
		add("fooled", func(c cell) (string, string) { return rangeWords(c.FooledShare, share) })
	}
	if r.Repeats > 1 && falseAlarms().mattersIn(cells) {
		add("false alarms", func(c cell) (string, string) { return rangeWords(c.FalseAlarmShare, share) })
	}
	// That nobody has the samples of a withheld block is no news, but of a good block it is.
	if timeUntilSampled().mattersIn(cells) || slices.ContainsFunc(cells, func(c cell) bool { return c.Sampled != nil && c.Light.FalseAlarms > 0 }) {
		add("99% sampled", func(c cell) (string, string) { return sampledWords(c.Sampled, false) })
		if slices.ContainsFunc(cells, func(c cell) bool { return c.Sampled != nil && c.Sampled.WithBuild != c.Sampled.AfterBuild }) {
			add("without the build", func(c cell) (string, string) { return sampledWords(c.Sampled, true) })
		}
	}
	if len(columns) == 0 {
		return t
	}
	for _, c := range cells {
		row := slices.Clone(c.values)
		for _, column := range columns {
			row = append(row, column(c)...)
		}
		t.Add(row...)
	}
	return t
}

func sampledWords(s *collector.Sampled, afterBuild bool) (mean, span string) {
	switch {
	case s == nil:
		return "-", "-"
	case s.Never > 0:
		return "never", "-"
	}
	times := s.WithBuild
	if afterBuild {
		times = s.AfterBuild
	}
	mean, span = rangeWords(times, func(ms float64) string { return units.FormatDuration(time.Duration(math.Round(ms)) * time.Millisecond) })
	if s.AtMost {
		mean = "at most " + mean
	}
	return mean, span
}

func rangeWords(r collector.Range, word func(float64) string) (mean, span string) {
	if r.Runs == 0 {
		return "-", "-"
	}
	return word(r.Mean), word(r.Min) + " to " + word(r.Max)
}

// share keeps two digits of a rate below 1%.
func share(fraction float64) string {
	if fraction >= 0.001 && fraction < 0.01 {
		return fmt.Sprintf("%.2f%%", 100*fraction)
	}
	return table.Percent(fraction)
}

// costs has a cell for each point, unless there is nothing to say beyond the sweep's summary.
func (r *Result) costs() []cell {
	cells := r.costCells()
	if !slices.ContainsFunc(cells, func(c cell) bool { return c.cost.Received.Runs > 0 }) &&
		(!costSubjects()[0].mattersIn(cells) || slices.ContainsFunc(r.Axes, func(a Axis) bool { return a.Key == "sampling.count" })) {
		return nil
	}
	return cells
}

func (r *Result) costCells() (cells []cell) {
	for _, point := range r.Points {
		if point.Cost.Samples.Runs > 0 {
			cells = append(cells, cell{values: point.Values, run: point.run, cost: point.Cost})
		}
	}
	return cells
}

func (r *Result) costTable(cells []cell) chart.Table {
	t := chart.Table{Header: append(r.shortKeys(), "samples")}
	moved := slices.ContainsFunc(cells, func(c cell) bool { return c.cost.Received.Runs > 0 })
	if moved {
		t.Header = append(t.Header, "down", "up")
	}
	size := func(r collector.Range) string {
		mean, _ := rangeWords(r, func(bytes float64) string { return units.RoundSize(int64(math.Round(bytes))) })
		return mean
	}
	for _, c := range cells {
		row := append(slices.Clone(c.values), fmt.Sprintf("%.0f", c.cost.Samples.Mean))
		if moved {
			row = append(row, size(c.cost.Received), size(c.cost.Sent))
		}
		t.Add(row...)
	}
	return t
}

func (r *Result) costPart(plots *plotter) bundle.Part {
	part, cells := bundle.Part{Section: chart.Section{Title: "Cost to a light node"}}, r.costs()
	if len(cells) == 0 {
		return part
	}
	if figures := plots.figures(costSubjects(), cells); len(figures) > 0 {
		part.Blocks = append(part.Blocks, figures)
	}
	part.Blocks = append(part.Blocks, onPage(r.costTable(cells), costCaption, pointCostFile))
	return part
}

func (r *Result) lightRow(c cell) bundle.Row {
	s := cmp.Or(c.Sampled, &collector.Sampled{})
	return slices.Concat(r.keys(c.values), bundle.Row{bundle.Text("phase", c.Phase), bundle.Bool("spared", c.Spared), bundle.Count("runs", c.Runs)},
		rangeCells("fooled_share", c.FooledShare), rangeCells("false_alarm_share", c.FalseAlarmShare),
		bundle.If(c.Sampled != nil, bundle.Count("sampled_99_never_runs", s.Never), bundle.Bool("sampled_99_at_most", s.AtMost)),
		rangeCells("sampled_99_with_build_ms", s.WithBuild), rangeCells("sampled_99_after_build_ms", s.AfterBuild))
}

func (r *Result) costRow(c cell) bundle.Row {
	return slices.Concat(r.keys(c.values), bundle.Row{bundle.Count("runs", c.cost.Samples.Runs), bundle.Number("samples", c.cost.Samples.Mean)},
		rangeCells("received_bytes", c.cost.Received), rangeCells("sent_bytes", c.cost.Sent))
}
