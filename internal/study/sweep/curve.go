package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// rounding is how far two ways to the same odds may differ.
const rounding = 1e-9

// acceptance is one minus a prediction. Where every acceptance is a miss, that has all its digits.
func acceptance(d report.Detection) float64 {
	odds := 1 - *d.Predicted
	if d.Miss != nil && math.Abs(odds-*d.Miss) < rounding {
		return *d.Miss
	}
	return odds
}

// exactMiss keeps the digits that one minus the prediction loses. It reports false if the prediction is not that of the draw alone.
func (c cell) exactMiss() (odds float64, known bool) {
	if c.Draw == (collector.Draw{}) || c.Detection.Predicted == nil {
		return 0, false
	}
	odds = c.Draw.Miss(c.run.Samples)
	return odds, math.Abs(1-odds-*c.Detection.Predicted) < rounding
}

// missCurve gives the odds of a miss between cells that all have a prediction, and rise in their number of samples.
// It is nil where it cannot.
func missCurve(cells []cell) (curve []chart.Point) {
	const mostKnots = 200
	inexact := func(c cell) bool {
		_, known := c.exactMiss()
		return !known || c.Draw != cells[0].Draw
	}
	at := cells[0].Draw.Miss
	if slices.ContainsFunc(cells, inexact) {
		at = fittedCurve(cells)
	}
	if at == nil {
		return nil
	}
	// By a factor, so that the knots also suit a logarithmic axis.
	first, last := cells[0].run.Samples, cells[len(cells)-1].run.Samples
	factor := math.Pow(float64(last)/float64(max(first, 1)), 1.0/mostKnots)
	for samples := first; samples < last; samples = max(samples+1, int(float64(samples)*factor)) {
		curve = append(curve, chart.Point{X: float64(samples), Y: at(samples)})
	}
	return append(curve, chart.Point{X: float64(last), Y: at(last)})
}

// fittedCurve is for results without a draw. The logarithm of the odds is nearly straight, so a spline through it errs least.
func fittedCurve(cells []cell) func(samples int) float64 {
	var xs, logs []float64
	for _, c := range cells {
		x, odds := float64(c.run.Samples), acceptance(c.Detection)
		if odds <= 0 || len(xs) > 0 && x <= xs[len(xs)-1] {
			return nil
		}
		xs, logs = append(xs, x), append(logs, math.Log(odds))
	}
	var spline interp.FritschButland
	if len(xs) < 2 || spline.Fit(xs, logs) != nil {
		return nil
	}
	return func(samples int) float64 { return math.Exp(spline.Predict(float64(samples))) }
}
