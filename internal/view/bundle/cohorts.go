package bundle

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

// mostPhases is how many fit side by side within one region or class.
const mostPhases = 6

// Cohorts is cohorts.csv.
func Cohorts(r *report.Report) Table { return NewTable(CohortsFile, figures.Cohorts(r), CohortRow) }

// CohortRow is the row of a region or class in one phase.
func CohortRow(c figures.Cohort) Row {
	row := CohortCells(c)
	for _, t := range figures.CohortTimes {
		name := t.Column
		p := cmp.Or(*t.In(&c.Times), &report.Percentiles{})
		row = append(row, Since(t.Since, If(p.Count > 0, Count(name+"_count", p.Count),
			Number(name+"_p50_ms", p.P50), Number(name+"_p90_ms", p.P90), Number(name+"_p99_ms", p.P99), Number(name+"_max_ms", p.Max)))...)
	}
	return row
}

// CohortCells are those of CohortRow that add up over runs.
func CohortCells(c figures.Cohort) Row {
	row := slices.Concat(
		Row{Text("phase", c.Phase), Bool("spared", c.Spared), Text("by", string(c.By)), Text("name", c.Name), Count("verdicts", c.Light.Verdicts())},
		countCells(c.Figures(), c.Light.Verdicts() > 0, figures.Light, figures.Reasons), countCells(c.Figures(), true, figures.Full),
		Row{Optional("detection_rate", collector.DetectionRate(c.Light))})
	// Counts that are as old as the file need not go last.
	for i := range row {
		if row[i].since <= routesRelease {
			row[i].since = 0
		}
	}
	return row
}

func cohortPlot(by figures.Split) string { return "times-by-" + string(by) + ".svg" }

func (r *playedRun) cohortsPart() Part {
	part := Part{Section: chart.Section{Title: "Regions and classes"}, Tables: []Table{Cohorts(r.Report)}}
	caption := "One verdict per honest node and block."
	if len(Times(r.Report)) > 0 {
		caption += " Times are medians from " + table.Origin(r.Run) + ", over the nodes that got that far; 99% is that percentile of the time to samples."
	}
	for _, by := range figures.Splits {
		if t := table.Cohorts(r.Report, by); len(t.Rows) > 0 {
			part.Blocks = append(part.Blocks, chart.Heading("By "+string(by)), pageTable(t, caption))
		}
	}
	if plots := r.cohortFigures(); len(plots) > 0 {
		part.Blocks = slices.Insert(part.Blocks, 0, chart.Block(plots))
	}
	return part
}

func (r *savedRun) cohortFigures() (plots chart.Figures) {
	for _, by := range figures.Splits {
		if figure := r.cohortFigure(by); len(figure.Plot.Series) > 0 {
			plots = append(plots, figure)
		}
	}
	return plots
}

// cohortFigure has a series for each phase in which some light node got all its samples.
func (r *savedRun) cohortFigure(by figures.Split) chart.Figure {
	sampled := func(c report.Cohort) bool { return c.Times.Samples != nil }
	groups := slices.DeleteFunc(figures.Groups(r.Report), func(g figures.Group) bool { return !slices.ContainsFunc(g.Cohorts(by), sampled) })
	plot := chart.Plot{
		Title: "Time to all samples by " + string(by), X: chart.Axis{Label: string(by)}, Y: chart.Axis{Label: "time to all samples (ms)", Include: []float64{0}},
		Setting: r.setting(),
	}
	if unsampled := len(r.groups()) - len(groups); unsampled > 0 {
		plot.LeaveOut("%s in which no light node got all its samples", words.Plural(unsampled, "phase"))
	}
	if len(groups) > mostPhases {
		plot.LeaveOut("%s after the first %d; %s has them all", words.Plural(len(groups)-mostPhases, "phase"), mostPhases, CohortsFile)
		groups = groups[:mostPhases]
	}
	starved := 0
	for place, g := range groups {
		series := chart.Series{Name: g.Name(), Look: chart.Markers, Pen: place + 1}
		for _, c := range g.Cohorts(by) {
			if !sampled(c) {
				if c.Light.Verdicts() > 0 {
					starved++
				}
				continue
			}
			if !slices.Contains(plot.X.Names, c.Name) {
				plot.X.Names = append(plot.X.Names, c.Name)
			}
			x, t := float64(slices.Index(plot.X.Names, c.Name))+Dodge(place, len(groups)), c.Times.Samples
			series.Points = append(series.Points, chart.Point{X: x, Y: t.P50, Low: t.P50, High: t.P99})
		}
		plot.Series = append(plot.Series, series)
	}
	if starved > 0 {
		plot.LeaveOut("%s at which no light node of the %s got all its samples", words.Plural(starved, "point"), by)
	}
	return chart.Figure{Plot: plot, Caption: percentileCaption, Files: chart.Files{cohortPlot(by), CohortsFile}}
}
