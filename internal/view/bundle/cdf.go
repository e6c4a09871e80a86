package bundle

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

// CDFFigure is the share of nodes that have their samples, against time. Those of other times add the time's name.
const CDFFigure = "cdf"

const (
	cdfPlot = CDFFigure + ".svg"

	// mostCurves is how many can be told apart.
	mostCurves = 16
	// widestLinear is how many times the last arrival a linear axis may span, before the curves crowd at its start.
	widestLinear = 10
)

// cdfTimes lists the times for which some node was due. The first is that of CDFFigure: to samples, or in a side chain to the commit.
func (r *savedRun) cdfTimes() (times []figures.Time) {
	for _, t := range figures.TimesOf(r.Run) {
		switch {
		case !slices.ContainsFunc(r.groups(), func(g figures.Group) bool { return verdictsDue(g, t) > 0 }):
		case t.Name == "samples":
			times = slices.Insert(times, 0, t)
		default:
			times = append(times, t)
		}
	}
	if r.timesStake() {
		times = append(times, stakeTime)
	}
	return times
}

// savedCDFs lists a plot of all phases for each time, and one of each phase alone. Only the one that is drawn reads the rows.
func (r *savedRun) savedCDFs(path string) (plots []SavedPlot) {
	groups := r.groups()
	phases := []string{""}
	for _, g := range groups {
		phases = append(phases, g.Phase)
	}
	phases = slices.Compact(phases)
	for i, t := range r.cdfTimes() {
		name := CDFFigure
		if i > 0 {
			name += "-" + t.Name
		}
		for _, phase := range phases {
			load := func() (chart.Plot, error) {
				all, err := readArrivals(path, groups, t)
				if err != nil {
					return chart.Plot{}, err
				}
				shown := slices.DeleteFunc(slices.Clone(groups), func(g figures.Group) bool { return phase != "" && g.Phase != phase })
				return r.cdf(t, shown, all), nil
			}
			plots = append(plots, SavedPlot{Plot: chart.Plot{Title: r.cdfTitle(t)}, Name: name, Figure: name, Phase: phase, load: load})
		}
	}
	return plots
}

// cdfFigures is CDFFigure for the page, if the run has one.
func (r *playedRun) cdfFigures() chart.Figures {
	times := r.cdfTimes()
	if !r.hasNodes() || len(times) == 0 {
		return nil
	}
	return chart.Figures{{
		Plot:    r.cdf(times[0], r.groups(), r.arrivals[times[0].Name]),
		Caption: "Each node counts once for each block. Those that never got that far keep a curve below 100%.",
		Files:   chart.Files{cdfPlot, VerdictsFile},
	}}
}

func (r *savedRun) cdfTitle(t figures.Time) string {
	return fmt.Sprintf("%s: share of %s by time", t.Heading, r.counted(t))
}

// counted names what a curve is a share of. There is one ledger, so its verdicts are blocks.
func (r *savedRun) counted(t figures.Time) string {
	switch {
	case isByStake(t):
		return "stake"
	case r.Oracle != nil && isTimed(t, report.Ledger):
		return "blocks"
	case !isTimed(t, report.FullNode):
		return "light nodes"
	case !isTimed(t, report.LightNode):
		return "full nodes"
	}
	return "nodes"
}

func (r *savedRun) cdf(t figures.Time, groups []figures.Group, all groupArrivals) chart.Plot {
	plot := chart.Plot{
		Title: r.cdfTitle(t),
		X:     chart.Axis{Label: "time from " + table.Origin(r.Run) + " (ms)"},
		Y:     chart.Axis{Label: "share of " + r.counted(t), Unit: chart.Percent, Include: []float64{0, 1}},
	}
	drawn := slices.DeleteFunc(slices.Clone(groups), func(g figures.Group) bool { return all.of(g.Phase, g.Spared).weight == 0 })
	if idle := len(groups) - len(drawn); idle > 0 {
		plot.LeaveOut("%s in which no %s owed a verdict", words.Plural(idle, "phase"), r.counted(t))
	}
	if more := len(drawn) - mostCurves; more > 0 {
		plot.LeaveOut("%s after the first %d; 'pcmtnet plot --phase' draws any one", words.Plural(more, "phase"), mostCurves)
		drawn = drawn[:mostCurves]
	}
	var absent, unchecked int64
	for _, g := range drawn {
		a := all.of(g.Phase, g.Spared)
		plot.Series = append(plot.Series, chart.Series{Name: g.Name(), Points: a.points(), Look: chart.Steps})
		if a.neverWeight > 0 {
			text := words.Percent(a.neverWeight/a.weight) + " never got that far"
			if !isByStake(t) {
				text += fmt.Sprintf(" (%d of %d)", a.due-a.came, a.due)
			}
			plot.Setting = append(plot.Setting, chart.Fact{Name: g.Name(), Text: text})
		}
		absent += a.absent
		unchecked += g.Full.Unchecked
	}
	if absent > 0 {
		plot.LeaveOut("%s on blocks from before the node joined", words.Plural(int(absent), "verdict"))
	}
	if unchecked > 0 && isTimed(t, report.FullNode) {
		plot.Notes = append(plot.Notes, "Counted as never, since they have no time: "+words.Plural(int(unchecked), "unchecked verdict"))
	}
	if r.Tolerate > 0 && (t.Name == "samples" || isByStake(t)) {
		plot.Notes = append(plot.Notes, fmt.Sprintf("A node may accept with up to %s missing, and then counts as never", words.Plural(r.Tolerate, "sample")))
	}
	if isByStake(t) {
		plot.X.Label = "time from the slot's start (ms)"
		r.markStakeDeadline(&plot)
	} else {
		r.markDeadlines(&plot, t)
	}
	spanCurves(&plot)
	plot.Setting = append(plot.Setting, PhaseSetting(r.Run, drawn, r.attacks)...)
	return plot
}

// markDeadlines marks where the waits end that begin with the announcement. No node's wait begins sooner.
func (r *savedRun) markDeadlines(plot *chart.Plot, t figures.Time) {
	build := cmp.Or(r.Compute, &report.Compute{}).Build
	var waits []string
	mark := func(label, wait string, seconds float64) {
		plot.X.Marks = append(plot.X.Marks, chart.Mark{Value: math.Round(1e6*(build+seconds)) / 1000, Label: label})
		waits = append(waits, fmt.Sprintf("the %s of %s", wait, units.RoundDuration(time.Duration(math.Round(seconds*1e9)))))
	}
	switch {
	case t.Name != "verdict" && t.Name != "proof" || r.Oracle != nil:
		mark("deadline", "sample timeout", r.Timing.SampleTimeout)
	case r.Timing.FraudWindow == r.Timing.SampleTimeout:
		mark("deadline", "sample timeout and fraud window", r.Timing.SampleTimeout)
	default:
		mark("deadline", "sample timeout", r.Timing.SampleTimeout)
		mark("fraud window", "fraud window", r.Timing.FraudWindow)
	}
	plot.Notes = append(plot.Notes,
		"Marked: "+strings.Join(waits, " and ")+", from the announcement. A node's own wait starts when it begins on the block.")
}

// spanCurves chooses the scale of time, and has every curve run from 0% at its start to its final share at its end.
func spanCurves(plot *chart.Plot) {
	first, last := math.Inf(1), 0.0
	for _, s := range plot.Series {
		if len(s.Points) > 0 {
			first = min(first, s.Points[0].X)
			last = max(last, s.Points[len(s.Points)-1].X)
		}
	}
	start, end := 0.0, last
	for _, mark := range plot.X.Marks {
		end = max(end, mark.Value)
	}
	if first > 0 && last > 0 && end > widestLinear*last {
		plot.X.Log = true
		start = first / 2
	}
	for i, s := range plot.Series {
		points := slices.Insert(s.Points, 0, chart.Point{X: start})
		if final := points[len(points)-1]; final.X < end {
			points = append(points, chart.Point{X: end, Y: final.Y})
		}
		plot.Series[i].Points = points
	}
}
