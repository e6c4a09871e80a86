package compare

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/caption"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// atBest follows the name of a scheme whose figure rests on a threshold that is not proven.
const atBest = ", at best"

var atTheFloor = chart.Fact{Name: "attack", Text: "withholding that refuses only the floor; a real set may refuse more"}

// miss bounds the odds that so many samples miss an attack.
func (r Row) miss(samples int) float64 {
	positions := r.base().N
	return sampling.Tolerant{Plan: sampling.Plan{Positions: positions, Count: min(samples, positions)}}.Miss(r.Floor)
}

func (r Row) title(unproven bool) string {
	if unproven && !r.Guaranteed {
		return caption.Scheme(r.Name) + atBest
	}
	return caption.Scheme(r.Name)
}

// figures are the plots of a comparison.
func (c Comparison) figures() chart.Figures {
	var figures chart.Figures
	for _, m := range []metric{c.download(), proofSize, rootSize, sampleSize, dispersal, buildTime, decodeTime} {
		// A comparison without rows only names the files.
		if plot := c.bars(m); len(plot.X.Names) > 0 || len(c.Rows) == 0 {
			figures = append(figures, chart.Figure{Plot: plot, Files: chart.Files{m.name + ".svg", comparisonTable}})
		}
	}
	const bound = "A bound on the odds for distinct samples. 'pcmtnet sweep' measures those of real attacks."
	return slices.Insert(figures, 2,
		chart.Figure{Plot: c.odds(bundle.MissTitle, bundle.MissAxis(), func(miss float64) float64 { return miss }), Caption: bound, Files: chart.Files{bundle.MissFigure + ".svg"}},
		chart.Figure{Plot: c.odds("Detection", bundle.DetectionAxis(), func(miss float64) float64 { return 1 - miss }), Caption: bound, Files: chart.Files{"detection.svg"}})
}

func (c Comparison) setting() (facts []chart.Fact) {
	for _, r := range c.Rows {
		shape := caption.Shapes(scheme.Spec(r.Shape))[0]
		facts = append(facts, chart.Fact{Name: r.title(false), Text: shape.Text})
	}
	return facts
}

func (c Comparison) bars(m metric) chart.Plot {
	plot := chart.Plot{Title: m.title + ", for a block of " + units.RoundSize(c.BlockSize), Y: chart.Axis{Label: m.label, Unit: chart.Bytes}, Setting: c.setting()}
	series := chart.Series{Look: chart.Bars, Width: 0.7}
	var uncoded []string
	for _, r := range c.Rows {
		// Without a code there is no proof, which a bar of 0 would pass off as the smallest.
		if m.name != proofSize.name || r.Rate > 0 {
			series.Points = append(series.Points, chart.Point{X: float64(len(series.Points)), Y: m.measured(r.Measured)})
			plot.X.Names = append(plot.X.Names, r.title(m.byThreshold))
		} else {
			uncoded = append(uncoded, r.title(false))
		}
	}
	switch plot.Series = []chart.Series{series}; {
	case m.formula == nil:
		plot.Y.Unit, plot.Notes = chart.Seconds, []string{"On " + c.Machine}
	case m.name == download.name && c.Samples > 0:
		plot.Notes = []string{"With " + words.Plural(c.Samples, "sample") + ", which notice an attack with different odds under each scheme"}
	case m.name == download.name && len(c.Rows) > 0:
		plot.Notes = []string{"With the samples that bound the odds of a miss by " + units.FormatFraction(c.Rows[0].Failure)}
	case m.name == dispersal.name && len(c.Rows) > 0:
		plot.Notes = []string{"To " + design.Count(c.Rows[0].Dispersal.Nodes) + " oracle nodes"}
	}
	if len(uncoded) > 0 {
		plot.LeaveOut("%s, since without a code there is no proof", words.And(uncoded))
	}
	return plot
}

// odds runs to half as many samples again as any coded scheme needs, or as were asked for.
func (c Comparison) odds(title string, y chart.Axis, fromMiss func(float64) float64) chart.Plot {
	const mostPoints, leastOdds = 300, 1e-9
	most := max(c.Samples, 2)
	for _, r := range c.Rows {
		if r.Rate > 0 || len(c.Rows) == 1 {
			most = max(most, r.Samples)
		}
	}
	most += most / 2
	plot := chart.Plot{
		Title: title + " against samples per light node", X: chart.Axis{Label: "samples per light node", Whole: true}, Y: y,
		Notes: []string{"A bound from the floor, not measured"}, Setting: append(c.setting(), atTheFloor),
	}
	if y.Log {
		plot.Y.Least = leastOdds
	}
	if c.Samples > 0 {
		plot.X.Marks = []chart.Mark{{Value: float64(c.Samples), Label: words.Plural(c.Samples, "sample")}}
	}
	step := int(math.Ceil(float64(most) / mostPoints))
	for _, r := range c.Rows {
		series := chart.Series{Name: r.title(true)}
		// Steep curves are over within the first steps, so those are single samples.
		for samples := 0; samples <= most; samples += min(step, 1+samples/50) {
			odds := fromMiss(r.miss(samples))
			if odds == 0 && y.Log {
				plot.LeaveOut("%s from %s on, where the odds are 0", series.Name, words.Plural(samples, "sample"))
				break
			}
			series.Points = append(series.Points, chart.Point{X: float64(samples), Y: odds})
		}
		plot.Series = append(plot.Series, series)
	}
	return plot
}
