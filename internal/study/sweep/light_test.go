package sweep

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// threeSchemes has two runs of each, with 500 nodes and 2 blocks. A few nodes give up in run 4, and many in run 6.
func threeSchemes(marks ...Mark) *log {
	d := &Definition{Name: "demo", Axes: []Axis{{Key: "tree.scheme", Values: []string{"a", "b", "c"}}}, Repeats: 2, Marks: marks}
	l := &log{header: newHeader(d, Whole), records: map[int]record{}}
	for i, gaveUp := range []int64{0, 0, 0, 5, 0, 100} {
		n, x := int64(i+1), float64(i+1)
		l.records[i+1] = record{Tag: bundle.Tag{Run: i + 1}, Repeat: collector.Repeat{Trials: []collector.Trials{{Phase: "a"}}, Report: &report.Report{
			Run:    report.Run{Samples: 8 << (i / 2), Compute: &report.Compute{Build: 0.25}, Timing: report.Timing{SampleTimeout: 12}},
			Passed: true, Overhead: &report.Overhead{},
			Phases: []report.Phase{{Name: "a", Figures: report.Figures{
				Blocks: 2, Light: report.Light{Accepted: 1000 - gaveUp, Rejected: gaveUp, FalseAlarms: gaveUp, Fooled: 10 * n},
				Times: report.Times{Samples: &report.Percentiles{Count: 1000 - gaveUp, P99: 1000 * x, Max: 2000 * x}},
			}}},
			Traffic: []report.Traffic{
				{Role: report.FullNode, Nodes: 1, Message: "group", Received: 1e9, Sent: 1e9},
				{Role: report.LightNode, Nodes: 500, Message: "group", Received: 9e6 * n, Sent: 4e6 * n},
				{Role: report.LightNode, Nodes: 500, Message: "sample", Received: 1e6 * n},
			},
		}}}
	}
	return l
}

func TestPointsShowWhatLightNodesSufferAndSpend(t *testing.T) {
	var text strings.Builder
	must(0, threeSchemes().result().WriteText(&text))
	want := `
phase a, light nodes
tree.scheme  fooled  range  false alarms  range  99% sampled  range  without the build  range
a  1.5%  1.0% to 2.0%  0.0%  0.0% to 0.0%  1.5s  1s to 2s  1.25s  750ms to 1.75s
b  3.5%  3.0% to 4.0%  0.25%  0.0% to 0.50%  at most 5.5s  3s to 8s  at most 5.25s  2.75s to 7.75s
c  5.5%  5.0% to 6.0%  5.0%  0.0% to 10.0%  never  -  never  -

cost per light node and block, over all phases
tree.scheme  samples  down  up
a  8  15.0 KB  6.00 KB
b  16  35.0 KB  14.0 KB
c  32  55.0 KB  22.0 KB
`
	if words := func(s string) string { return strings.Join(strings.Fields(s), " ") }; !strings.Contains(words(text.String()), words(want)) {
		t.Errorf("got:\n%s\nwant in it:%s", text.String(), want)
	}

	tables := threeSchemes().result().tables()
	for file, want := range map[string]string{
		pointLightFile: "\nb,a,false,2,0.03,0.035,0.04,0,0.0025,0.005,0,true,3000,5500,8000,2750,5250,7750\nc,a,false,2,0.05,0.055,0.06,0,0.05,0.1,1,false,,,,,,\n",
		pointCostFile:  "\na,2,8,10000,15000,20000,4000,6000,8000\n",
	} {
		var got strings.Builder
		must(0, tables[slices.IndexFunc(tables, func(t bundle.Table) bool { return t.File == file })].WriteCSV(&got))
		if !strings.Contains(got.String(), want) {
			t.Errorf("%s:\n%s\nwant in it:%s", file, got.String(), want)
		}
	}
}

func TestATimeThatNeverCameIsShownForGoodBlocksOnly(t *testing.T) {
	for falseAlarms, rows := range []int{0, 1} {
		c := cell{Pooled: collector.Pooled{Sampled: &collector.Sampled{Never: 1}}}
		c.Light.FalseAlarms = int64(falseAlarms)
		if got := (&Result{Definition: &Definition{Repeats: 1}}).lightTable([]cell{c}); len(got.Rows) != rows {
			t.Errorf("with %d false alarms:\n%s", falseAlarms, got)
		}
	}
}

func plotsOf(l *log) map[string]chart.Plot {
	plots := map[string]chart.Plot{}
	for _, part := range l.bundle().Parts {
		for _, block := range part.Blocks {
			figures, _ := block.(chart.Figures)
			for _, figure := range figures {
				plots[figure.Files[0]] = figure.Plot
			}
		}
	}
	return plots
}

func TestSchemesAreBarsAndATimeThatNeverCameIsInfinite(t *testing.T) {
	plots := plotsOf(threeSchemes())
	for file, want := range map[string][][]float64{
		"sampled-99.svg":    {{1.5, 5.5, math.Inf(1)}, {1.25, 5.25, math.Inf(1)}},
		"light-traffic.svg": {{15e3, 35e3, 55e3}, {6e3, 14e3, 22e3}},
		"samples.svg":       {{8, 16, 32}},
		"false-alarms.svg":  {{0, 0.0025, 0.05}},
	} {
		if !slices.EqualFunc(plots[file].Series, want, func(s chart.Series, values []float64) bool {
			return s.Look == chart.Bars && slices.EqualFunc(s.Points, values, func(p chart.Point, y float64) bool { return p.Y == y })
		}) {
			t.Errorf("%s has %+v, want bars of %v", file, plots[file].Series, want)
		}
	}
	if got := plots["sampled-99.svg"]; got.Infinite == "" || len(got.Y.Marks) != 1 || got.Y.Marks[0].Value != 12 {
		t.Errorf("arrows mean %q, and the marks are %v; want the timeout", got.Infinite, got.Y.Marks)
	}
}

func TestAMarkGoesOnlyOnItsPlotPhaseAndKey(t *testing.T) {
	l := threeSchemes(
		Mark{Plot: sampledFile, Value: 4}, Mark{Plot: sampledFile, Phase: "other", Value: 5},
		Mark{Plot: "samples", Key: "nodes.light", Value: 24}, Mark{Plot: "samples", Key: "nodes.full", Value: 3})
	l.Sweep.Axes[0] = Axis{Key: "nodes.light", Values: []string{"10", "20", "30"}}
	plots := plotsOf(l)
	times, samples := plots["sampled-99.svg"], plots["samples.svg"]
	if !slices.Equal(times.Y.Marks, []chart.Mark{{Value: 4}}) || !slices.Equal(samples.X.Marks, []chart.Mark{{Value: 24}}) || times.X.Marks != nil || samples.Y.Marks != nil {
		t.Errorf("times have %v and %v, samples %v and %v", times.X.Marks, times.Y.Marks, samples.X.Marks, samples.Y.Marks)
	}
}

func TestFooledNodesArePredictedOnlyForBlocksThatStall(t *testing.T) {
	for stalled, want := range map[float64]bool{1: true, 0.5: false, 0: false} {
		c := cell{Pooled: collector.Pooled{FooledShare: collector.Range{Runs: 1}}}
		c.Stalling.Rate, c.Detection.Predicted = stalled, new(0.75)
		if r, _ := nodesFooled.read(c); (r.Theory != nil) != want || want && *r.Theory != 0.25 {
			t.Errorf("with %v of the blocks stalled, the prediction is %v", stalled, r.Theory)
		}
	}
}
