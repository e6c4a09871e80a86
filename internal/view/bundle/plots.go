package bundle

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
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
	series := chart.Series{Name: WithInterval, Look: chart.Markers, Width: float64(stride)}
	err := r.eachBlock(func(b blockLine) {
		if p, ok := DetectionPoint(&b.Figures); ok && seen%stride == 0 {
			p.X = float64(b.Slot)
			series.Points = append(series.Points, p)
		}
		seen++
	})
	caption := "Each block alone."
	if stride > 1 {
		caption = fmt.Sprintf("One block in every %d; the table has them all.", stride)
	}
	return chart.Figure{
		Plot: chart.Plot{
			Title: "Detection by block", X: chart.Axis{Label: "slot", Whole: true, Include: []float64{0}}, Y: DetectionAxis(),
			Series: []chart.Series{series}, Theory: Predicted, Setting: r.setting(),
		},
		Caption: caption + " About one interval in twenty misses its prediction by chance.",
		Files:   chart.Files{blocksPlot, blocksFile},
	}, err
}

const percentileCaption = "The median, with a bar up to the 99th percentile."

// timesFigure has a series for each moment, since there may be more phases than pens.
func (r *savedRun) timesFigure() chart.Figure {
	plot := chart.Plot{Title: "Time from " + table.Origin(r.Run), X: phaseAxis(r.groups()), Y: chart.Axis{Label: "time (ms)", Log: true}, Setting: r.setting()}
	names := []string{"header", "samples", "decode", "proof", "verdict"}
	if r.Oracle != nil {
		// No deadline is among these, so they lie close together.
		names, plot.Y.Log, plot.Y.Include = []string{Commit, "decode", "proof"}, false, []float64{0}
	}
	for place, name := range names {
		series := chart.Series{Name: "to " + name, Look: chart.Markers, Pen: place + 1}
		for x, row := range r.groups() {
			for _, m := range figures.Moments(row.Times) {
				if m.Name == name {
					series.Points = append(series.Points, chart.Point{X: float64(x) + Dodge(place, len(names)), Y: m.P50, Low: m.P50, High: m.P99})
				}
			}
		}
		if len(series.Points) > 0 {
			plot.Series = append(plot.Series, series)
		}
	}
	return chart.Figure{Plot: plot, Caption: percentileCaption, Files: chart.Files{timesPlot, TimesFile}}
}

// Dodge shifts one of several series within a category, so that none hides another.
func Dodge(series, of int) float64 { return 0.6 * ((float64(series)+0.5)/float64(of) - 0.5) }
