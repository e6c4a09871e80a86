package bundle

import (
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	blocksPlot = "blocks.svg"
	timesPlot  = "times.svg"

	// mostBlocks is how many intervals fit side by side.
	mostBlocks = 60
)

func phaseAxis(groups []figures.Group) chart.Axis {
	axis := chart.Axis{Label: "phase"}
	for _, g := range groups {
		axis.Names = append(axis.Names, g.Name())
	}
	return axis
}

func (r *savedRun) verdictFigures() (chart.Figures, error) {
	if r.Oracle != nil {
		return chart.Figures{r.ledgerFigure(), r.dispersalFigure()}, nil
	}
	drawn := PhaseFigures(r.groups(), r.setting(), phasesFile)
	if r.blocks == 0 {
		return drawn, nil
	}
	byBlock, err := r.blockFigure()
	return append(drawn, byBlock), err
}

func (r *savedRun) blockFigure() (chart.Figure, error) {
	stride, seen := (r.blocks+mostBlocks-1)/mostBlocks, 0
	series := detectionSeries{width: float64(stride)}
	err := r.eachBlock(func(b blockLine) {
		if seen%stride == 0 {
			series.add(float64(b.Slot), &b.Figures)
		}
		seen++
	})
	plot := series.plot("Detection by block", chart.Axis{Label: "slot", Whole: true, Include: []float64{0}}, r.setting())
	if stride > 1 {
		plot.LeaveOut("all but one block in every %d; %s has them all", stride, blocksFile)
	}
	return chart.Figure{
		Plot:    plot,
		Caption: "Each block alone. About one interval in twenty misses its prediction by chance.",
		Files:   chart.Files{blocksPlot, blocksFile},
	}, err
}

const percentileCaption = "The median, with a bar up to the 99th percentile."

// timesFigure has a series for each moment, since there may be more phases than pens.
func (r *savedRun) timesFigure() chart.Figure {
	plot := chart.Plot{Title: "Time from " + table.Origin(r.Run), X: phaseAxis(r.groups()), Y: chart.Axis{Label: "time (ms)", Log: true}, Setting: r.setting()}
	if r.Oracle != nil {
		// No deadline is among its times, so they lie close together.
		plot.Y.Log, plot.Y.Include = false, []float64{0}
	}
	var gaps []string
	times := figures.TimesOf(r.Run)
	for place, t := range times {
		series := chart.Series{Name: "to " + t.Name, Look: chart.Markers, Pen: place + 1}
		for x, row := range r.groups() {
			if p := *t.In(&row.Times); p != nil {
				series.Points = append(series.Points, chart.Point{X: float64(x) + Dodge(place, len(times)), Y: p.P50, Low: p.P50, High: p.P99})
			}
		}
		if len(series.Points) > 0 {
			plot.Series = append(plot.Series, series)
		}
		// Only fraud calls for a proof, so a run without any lacks nothing.
		if len(series.Points) < len(plot.X.Names) && (t.Name != "proof" || len(series.Points) > 0) {
			gaps = append(gaps, t.Name)
		}
	}
	if len(gaps) > 0 {
		plot.LeaveOut("the time to %s in phases where no node got that far", words.Or(gaps))
	}
	return chart.Figure{Plot: plot, Caption: percentileCaption, Files: chart.Files{timesPlot, TimesFile}}
}

// Dodge shifts one of several series within a category, so that none hides another.
func Dodge(series, of int) float64 { return 0.6 * ((float64(series)+0.5)/float64(of) - 0.5) }
