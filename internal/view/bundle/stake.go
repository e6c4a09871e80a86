package bundle

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	stakePlot    = "detection-by-stake.svg"
	stakeCDFPlot = CDFFigure + "-stake.svg"
)

// stakeTime is the time to samples of the figures by stake. It is no field of report.Times.
var stakeTime = figures.Time{
	Figure: figures.Figure{Name: "stake", Column: "time_to_samples", Heading: "Samples"},
	Roles:  map[report.Role]string{report.LightNode: "All samples", report.FullNode: "Full decode"},
}

func isByStake(t figures.Time) bool { return t.Name == stakeTime.Name }

// StakeCells are the columns of the figures by stake. A time that never came is empty.
func StakeCells(s *report.Stake) (row Row) {
	stake := cmp.Or(s, &report.Stake{})
	for _, share := range figures.StakeShares {
		row = append(row, If(s != nil, Number("stake_"+share.Name, share.Of(stake)))...)
	}
	times := cmp.Or(stake.TimeToSamples, &report.StakeTimes{})
	for _, percentile := range figures.StakePercentiles {
		row = append(row, Optional("stake_"+percentile.Name+"_ms", percentile.Of(times)))
	}
	row = append(row, If(stake.TimeToSamples != nil, Number("stake_within_deadline", times.WithinDeadline), Number("stake_never", times.Never))...)
	return Since(stakeRelease, row)
}

func (r *savedRun) stakeFigures() chart.Figures {
	if !table.StakesDiffer(r.groups()) {
		return nil
	}
	groups := slices.DeleteFunc(r.groups(), func(g figures.Group) bool { return g.Stake == nil })
	plot := chart.Plot{Title: "Verdicts by stake", X: phaseAxis(groups), Y: RateAxis("share of the stake"), Setting: r.setting()}
	shown := slices.DeleteFunc(slices.Clone(figures.StakeShares), func(share figures.StakeShare) bool {
		return share.Name == "undecided" && !slices.ContainsFunc(groups, func(g figures.Group) bool { return g.Stake.Undecided > 0 })
	})
	for place, share := range shown {
		pen := 1 + slices.IndexFunc(figures.StakeShares, func(s figures.StakeShare) bool { return s.Name == share.Name })
		series := chart.Series{Name: share.Name, Look: chart.Markers, Pen: pen}
		for x, g := range groups {
			series.Points = append(series.Points, chart.Point{X: float64(x) + Dodge(place, len(shown)), Y: share.Of(g.Stake)})
		}
		plot.Series = append(plot.Series, series)
	}
	if others := len(r.groups()) - len(groups); others > 0 {
		plot.LeaveOut("%s in which no stake owed a verdict", words.Plural(others, "phase"))
	}
	return chart.Figures{{
		Plot:    plot,
		Caption: "The fooled are among those that accepted, and false alarms among those that rejected. There is no interval: a sweep repeats a run.",
		Files:   chart.Files{stakePlot, phasesFile},
	}}
}

// timesStake reports whether the run has a curve of the stake against time.
func (r *savedRun) timesStake() bool {
	timed := func(g figures.Group) bool { return g.Stake != nil && g.Stake.TimeToSamples != nil }
	return table.StakesDiffer(r.groups()) && slices.ContainsFunc(r.groups(), timed)
}

// markStakeDeadline marks the one of the report's within_deadline.
func (r *savedRun) markStakeDeadline(plot *chart.Plot) {
	plot.X.Marks = []chart.Mark{{Value: 1000 * r.Timing.SampleTimeout, Label: "deadline"}}
	plot.Notes = append(plot.Notes, "Marked: the sample timeout, from the slot's start. A full node has its samples when it has decoded.")
}

// checkStake refuses rows whose stakes or times are not those of the report.
func checkStake(got *arrivals, g figures.Group) error {
	want := cmp.Or(cmp.Or(g.Stake, &report.Stake{}).TimeToSamples, &report.StakeTimes{})
	const rounding = 1e-6
	differ := func(a, b float64) bool { return max(a-b, b-a) > rounding*want.Total }
	if differ(got.weight, want.Total) || differ(got.neverWeight, want.Never*want.Total) {
		return fmt.Errorf("its stakes or times in %q are not those of %s", g.Name(), ReportFile)
	}
	return nil
}

func (r *playedRun) stakePart() Part {
	part := Part{Section: chart.Section{Title: "By stake"}}
	drawn := r.stakeFigures()
	if len(drawn) == 0 {
		return part
	}
	caption := "Shares of the stake of all honest nodes. A full node accepts by decoding, and rejects by stalling or finding fraud."
	if r.timesStake() {
		caption += " Times run from the slot's start until so much of the stake has its samples."
		drawn = append(drawn, chart.Figure{
			Plot:    r.cdf(stakeTime, r.groups(), r.arrivals[stakeTime.Name]),
			Caption: "Each node counts with its stake, once for each block.",
			Files:   chart.Files{stakeCDFPlot, VerdictsFile},
		})
	}
	part.Blocks = []chart.Block{pageTable(table.Stake(r.Report), caption), drawn}
	return part
}
