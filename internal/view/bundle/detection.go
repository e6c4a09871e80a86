package bundle

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// The words that the plots of detection share.
const (
	WithInterval = "measured, with 95% interval"
	Predicted    = "predicted"

	MissFigure  = "miss"
	MissTitle   = "Missed attacks"
	MissCaption = "One minus the detection rate, where every light node should have rejected every block."
	// NoMiss explains a rate of 0 on the logarithmic axis, and NothingToMiss a point that is left out.
	NoMiss        = "no node missed the attack; the bar is the 95% upper bound"
	NothingToMiss = "some blocks were valid and could be decoded, so accepting them is no miss"
)

const (
	detectionPlot = "detection.svg"
	missPlot      = MissFigure + ".svg"
)

// RateAxis spans 0 to 100%.
func RateAxis(label string) chart.Axis {
	return chart.Axis{Label: label, Unit: chart.Percent, Include: []float64{0, 1}}
}

// DetectionAxis is that of the detection rate.
func DetectionAxis() chart.Axis { return RateAxis("detection rate") }

// MissAxis is that of the odds of missing an attack.
func MissAxis() chart.Axis {
	return chart.Axis{Label: "odds of missing an attack", Unit: chart.Odds, Log: true}
}

// DetectionPoint has no X. It reports false without verdicts.
func DetectionPoint(f *report.Figures) (chart.Point, bool) {
	d := f.Detection
	return chart.Point{Y: d.Rate, Low: d.Low, High: d.High, Theory: d.Predicted}, f.Light.Verdicts() > 0
}

// MissPoint is one minus DetectionPoint. It reports false unless every verdict should have been a rejection.
func MissPoint(f *report.Figures) (chart.Point, bool) {
	// Below this, one minus a prediction is mostly the error of its rounding.
	const leastResolved = 1e-11
	d, light := f.Detection, f.Light
	p := chart.Point{Y: float64(light.Verdicts()-light.Rejected) / float64(max(light.Verdicts(), 1)), Low: 1 - d.High, High: 1 - d.Low}
	if d.Predicted != nil && 1-*d.Predicted >= leastResolved {
		p.Theory = new(1 - *d.Predicted)
	}
	return p, light.Fooled+light.Rejected > 0 && light.Fooled == light.Accepted && light.FalseAlarms == 0
}

// PhaseFigures plots detection by phase, and the misses of those phases that have an attack to miss. Table names the file with their figures.
func PhaseFigures(groups []figures.Group, setting []chart.Fact, table string) chart.Figures {
	byPhase := func(groups []figures.Group, read func(*report.Figures) (chart.Point, bool), plot chart.Plot) chart.Plot {
		series := chart.Series{Name: WithInterval, Look: chart.Markers, Width: 0.6}
		for i, g := range groups {
			if p, ok := read(&g.Figures); ok {
				p.X = float64(i)
				series.Points = append(series.Points, p)
			}
		}
		plot.X, plot.Series, plot.Theory, plot.Setting = phaseAxis(groups), []chart.Series{series}, Predicted, setting
		return plot
	}
	drawn := chart.Figures{{
		Plot: byPhase(groups, DetectionPoint, chart.Plot{Title: "Detection by phase", Y: DetectionAxis()}),
		Caption: "Rejections over all verdicts of a phase, with an interval that counts blocks where their verdicts move together. " +
			"The prediction is left out where none holds.",
		Files: chart.Files{detectionPlot, table},
	}}
	attacked := slices.DeleteFunc(slices.Clone(groups), func(g figures.Group) bool {
		_, ok := MissPoint(&g.Figures)
		return !ok
	})
	if len(attacked) == 0 {
		return drawn
	}
	return append(drawn, chart.Figure{
		Plot:    byPhase(attacked, MissPoint, chart.Plot{Title: MissTitle + " by phase", Y: MissAxis(), Zero: NoMiss}),
		Caption: MissCaption, Files: chart.Files{missPlot, table},
	})
}
