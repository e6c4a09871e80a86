package bundle

import (
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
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

	// phaseWidth is how much of a phase's place its prediction takes.
	phaseWidth = 0.6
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

// DetectionPoint has no X, and counts no false alarm. It reports false without verdicts.
func DetectionPoint(f *report.Figures) (chart.Point, bool) {
	detected, _ := collector.SplitRejections(f)
	p := chart.Point{Y: detected.Rate, Low: detected.Low, High: detected.High}
	// The prediction is of all rejections.
	if f.Detection.Predicted != nil && f.Light.FalseAlarms == 0 {
		p.Theory = new(collector.Predicted(f.Detection))
	}
	return p, f.Light.Verdicts() > 0
}

// MissPoint is one minus DetectionPoint. It reports false unless every verdict should have been a rejection.
func MissPoint(f *report.Figures) (chart.Point, bool) {
	d, light := f.Detection, f.Light
	p := chart.Point{Y: float64(light.Verdicts()-light.Rejected) / float64(max(light.Verdicts(), 1)), Low: 1 - d.High, High: 1 - d.Low}
	// An earlier release stored no miss. Below this, one minus its prediction is mostly the error of its rounding.
	const leastResolved = 1e-11
	switch {
	case d.Miss != nil && *d.Miss > 0:
		p.Theory = d.Miss
	case d.Miss == nil && d.Predicted != nil && 1-*d.Predicted >= leastResolved:
		p.Theory = new(1 - *d.Predicted)
	}
	return p, light.Fooled+light.Rejected > 0 && light.Fooled == light.Accepted && light.FalseAlarms == 0
}

// detectionSeries draws detections, and beside them the false alarms.
type detectionSeries struct {
	detected, falseAlarms []chart.Point
	// width is the room for each place, and unjudged counts the places without verdicts.
	width    float64
	unjudged int
}

func (s *detectionSeries) add(x float64, f *report.Figures) {
	p, judged := DetectionPoint(f)
	if !judged {
		s.unjudged++
		return
	}
	p.X = x
	s.detected = append(s.detected, p)
	if _, alarms := collector.SplitRejections(f); f.Light.FalseAlarms > 0 {
		s.falseAlarms = append(s.falseAlarms, chart.Point{X: x + s.width/4, Y: alarms.Rate, Low: alarms.Low, High: alarms.High})
	}
}

func (s *detectionSeries) plot(title string, x chart.Axis, setting []chart.Fact) chart.Plot {
	plot := chart.Plot{Title: title, X: x, Y: DetectionAxis(), Theory: Predicted, Setting: setting}
	plot.Series = []chart.Series{{Name: WithInterval, Look: chart.Markers, Width: s.width, Points: s.detected}}
	if len(s.falseAlarms) > 0 {
		const alarmPen = 4
		plot.Y.Label, plot.Series[0].Name = "share of the verdicts", "detected, with 95% interval"
		plot.Series = append(plot.Series, chart.Series{Name: "false alarms", Look: chart.Markers, Pen: alarmPen, Points: s.falseAlarms, Unpredicted: true})
	}
	if s.unjudged > 0 {
		plot.LeaveOut("%s without a light node's verdict", words.Plural(s.unjudged, "point"))
	}
	return plot
}

// PhaseFigures plots detection by phase, and the misses of those phases that have an attack to miss. Table names the file with their figures.
func PhaseFigures(groups []figures.Group, setting []chart.Fact, table string) chart.Figures {
	series := detectionSeries{width: phaseWidth}
	for i, g := range groups {
		series.add(float64(i), &g.Figures)
	}
	drawn := chart.Figures{{
		Plot: series.plot("Detection by phase", phaseAxis(groups), setting),
		Caption: "Rejections other than false alarms, over all verdicts of a phase. " +
			"The interval counts blocks where their verdicts move together.",
		Files: chart.Files{detectionPlot, table},
	}}
	if plot := missByPhase(groups, setting); len(plot.X.Names) > 0 {
		drawn = append(drawn, chart.Figure{Plot: plot, Caption: MissCaption, Files: chart.Files{missPlot, table}})
	}
	return drawn
}

func missByPhase(groups []figures.Group, setting []chart.Fact) chart.Plot {
	series := chart.Series{Name: WithInterval, Look: chart.Markers, Width: phaseWidth}
	var attacked []figures.Group
	for _, g := range groups {
		if p, ok := MissPoint(&g.Figures); ok {
			p.X = float64(len(attacked))
			series.Points = append(series.Points, p)
			attacked = append(attacked, g)
		}
	}
	plot := chart.Plot{
		Title: MissTitle + " by phase", X: phaseAxis(attacked), Y: MissAxis(),
		Series: []chart.Series{series}, Theory: Predicted, Zero: NoMiss, Setting: setting,
	}
	if others := len(groups) - len(attacked); others > 0 {
		plot.LeaveOut("%s in which %s", words.Plural(others, "phase"), NothingToMiss)
	}
	return plot
}
