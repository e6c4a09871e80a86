package sweep

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

func finite(p chart.Point) bool { return !math.IsInf(p.Y, 0) }

// part is one of several figures that share a plot.
type part struct {
	name string
	read func(cell) (chart.Point, bool)
}

// subject is a figure that is plotted against the varied keys.
type subject struct {
	file, title      string
	y                chart.Axis
	measured, theory string // in the legend
	caption          string
	// table is the file with the figures, if it is not that of the points.
	table string
	// read gives a point without an X, and returns false where the figure is undefined.
	read func(cell) (chart.Point, bool)
	// part names what read gives, if other figures are drawn beside it.
	part   string
	beside []part
	// infinite and zero say what such a reading means, and undefined why a point has none.
	infinite, zero, undefined string
	// fromMiss, if set, makes theory's value from the odds of missing an attack, which are known between the points too.
	fromMiss func(float64) float64
	// marks, if set, gives values to compare the readings with.
	marks func([]cell) []chart.Mark
	// trivialAgainst is a key against which the plot would say nothing.
	trivialAgainst string
	// matters says whether the readings of a phase are worth showing.
	matters func([]chart.Point) bool
	// columns show a rate in tables. Other subjects have none.
	columns []string
	// detects says that it counts rejections but no false alarms, and that tables add the odds of a miss.
	detects bool
	// byStake says that it matters only where stakes differ.
	byStake bool
}

// subjects lists what a sweep shows of each phase. To show more, add a line.
func subjects() []subject {
	all := []subject{
		recovery, stalling, detection, miss, nodesFooled, falseAlarms, download, commits, retrieval, fooling, dispersal, timeUntilSampled,
		stakeSampled, stakeFooled,
	}
	for _, t := range figures.Times {
		if t.Plot != "" {
			all = append(all, timeTo(t))
		}
	}
	return all
}

func fromZero(label string, unit figures.Unit) chart.Axis {
	axis := chart.Axis{Label: label, Include: []float64{0}}
	switch unit {
	case figures.Bytes:
		axis.Unit = chart.Bytes
	case figures.Share:
		axis.Unit = chart.Percent
	}
	return axis
}

var detection = subject{
	file: "detection", title: "Detection", y: bundle.DetectionAxis(), measured: bundle.WithInterval, theory: bundle.Predicted,
	caption: "The interval's trials are light nodes' verdicts, or blocks where the verdicts on one move together. " +
		"The prediction is for the blocks as they were published.",
	columns: []string{"detected", "95% interval", "predicted", "miss"}, detects: true,
	read:     func(c cell) (chart.Point, bool) { return bundle.DetectionPoint(c.Figures()) },
	fromMiss: func(miss float64) float64 { return 1 - miss }, matters: aboveZero,
}

var miss = subject{
	file: bundle.MissFigure, title: bundle.MissTitle, y: bundle.MissAxis(), measured: bundle.WithInterval, theory: bundle.Predicted,
	caption: bundle.MissCaption, zero: bundle.NoMiss, undefined: bundle.NothingToMiss,
	read: func(c cell) (chart.Point, bool) {
		r, ok := bundle.MissPoint(c.Figures())
		if exact, known := c.exactMiss(); known && c.Detection.Miss == nil {
			r.Theory = &exact
		}
		return r, ok
	},
	fromMiss: identity, matters: aboveZero,
}

func identity(v float64) float64 { return v }

var stalling = subject{
	file: "stalling", title: "Stalling", y: bundle.RateAxis("blocks that no full node decodes"),
	measured: bundle.WithInterval, theory: "ideal code, same rate",
	caption: "The trials are blocks. An ideal code stalls only when more base symbols are lost than the layer has parity symbols.",
	columns: []string{"stalled", "95% interval", "ideal code"}, undefined: "stalling only mirrors recovery or retrieval",
	read: func(p cell) (chart.Point, bool) {
		// In a side chain, stalling only mirrors retrieval; where every block needed light nodes, recovery.
		return blockReading(p.Stalling), p.Oracle == nil && (p.Recovering == nil || p.Recovering.Of < p.Stalling.Of)
	},
	matters: varies,
}

var recovery = subject{
	file: "recovery", title: "Recovery", y: bundle.RateAxis("blocks recovered from samples"),
	measured: bundle.WithInterval, theory: "guaranteed bound",
	caption: "The trials are blocks that need light nodes' samples. The guarantee is the odds that these leave too few " +
		"positions unseen to hide a stopping set, wherever they lie; most larger gaps can be decoded too.",
	columns: []string{"recovered", "95% interval", "guaranteed"}, undefined: "no block depended on light nodes' samples",
	read: func(p cell) (chart.Point, bool) {
		if p.Recovering == nil {
			return chart.Point{}, false
		}
		r := blockReading(*p.Recovering)
		if r.Theory != nil {
			// The guarantee rounds to 1 long before recovery is certain.
			r.Theory = new(min(*r.Theory, math.Nextafter(1, 0)))
		}
		return r, true
	},
	matters: exist,
}

var download = subject{
	file: "download", title: "Download", y: fromZero("download per node and block", figures.Bytes),
	caption: "The mean size of the sample replies.",
	read: func(p cell) (chart.Point, bool) {
		return chart.Point{Y: float64(p.Light.DownloadBytes)}, p.Light.Verdicts() > 0
	},
	matters: differs,
}

// timeCaveats says what the plots of some times leave out.
var timeCaveats = map[string]string{
	"samples": " It covers only the nodes that got them all.",
	"verdict": " A node accepts only after the fraud window, so where most accept, this is that window.",
}

func timeTo(t figures.Time) subject {
	return subject{
		file: t.Plot, title: "Time to " + t.Title, y: fromZero("time to "+t.Title+" (ms)", ""),
		caption: "The mean of the runs' medians, from a block's announcement, plus any time charged for building it. An error bar spans those medians." + timeCaveats[t.Name],
		read:    func(c cell) (chart.Point, bool) { return rangeReading(c.Medians.Of(t.Name), 1) },
		matters: differs, table: bundle.TimesFile, undefined: "no node got that far, or the engine has no times",
	}
}

func blockReading(b collector.BlockRate) chart.Point {
	return chart.Point{Y: b.Rate, Low: b.Low, High: b.High, Theory: b.Bound}
}

func aboveZero(all []chart.Point) bool {
	return slices.ContainsFunc(all, func(r chart.Point) bool { return r.Y > 0 || r.Theory != nil && *r.Theory > 0 })
}

func exist(all []chart.Point) bool { return len(all) > 0 }

// varies is false for a rate that is 0 everywhere, or 1 everywhere.
func varies(all []chart.Point) bool {
	return slices.ContainsFunc(all, func(r chart.Point) bool { return r.Y > 0 }) &&
		slices.ContainsFunc(all, func(r chart.Point) bool { return r.Y < 1 })
}

// differs ignores the few percent that sizes and times wander by chance.
func differs(all []chart.Point) bool {
	return slices.ContainsFunc(all, func(r chart.Point) bool { return r.Y > 1.05*all[0].Y || all[0].Y > 1.05*r.Y })
}

func (s subject) mattersIn(cells []cell) bool {
	if s.byStake && !stakesDiffer(cells) {
		return false
	}
	return slices.ContainsFunc(s.parts(cells), func(p part) bool { return s.matters(p.readings(cells)) })
}

// parts leaves out a figure that only repeats the first, which then needs no name.
func (s subject) parts(cells []cell) []part {
	first := part{s.part, s.read}
	others := slices.DeleteFunc(slices.Clone(s.beside), func(p part) bool { return slices.Equal(p.readings(cells), first.readings(cells)) })
	if len(others) == 0 {
		first.name = ""
	}
	return append([]part{first}, others...)
}

func (p part) readings(cells []cell) (all []chart.Point) {
	for _, c := range cells {
		if r, ok := p.read(c); ok {
			all = append(all, r)
		}
	}
	return all
}
