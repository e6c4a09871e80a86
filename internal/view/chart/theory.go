package chart

import (
	"math"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// theoryKey stands in the legend for the predictions of so many series: in a colour beside one, and in grey for several.
func theoryKey(series int) stroke {
	const colouredPen, greyPen = 2, 6
	if series > 1 {
		return newStroke(Series{Pen: greyPen, Dash: 1}, 0)
	}
	return newStroke(Series{Pen: colouredPen, Dash: 1}, 0)
}

// predictions returns the points of each line. A curve breaks where theory is silent.
func (s Series) predictions(x, y Axis) (lines [][]Point) {
	// A curve goes on below the axis's end, where it is cut.
	y.Least = 0
	points := s.Points
	if s.Curve != nil {
		points = nil
		for _, p := range s.Curve {
			points = append(points, Point{X: p.X, Theory: &p.Y})
		}
	}
	joined := false
	for _, p := range points {
		known := p.Theory != nil && x.holds(p.X) && y.holds(*p.Theory)
		switch {
		case !known:
		case s.Width > 0 && !x.Log:
			lines = append(lines, []Point{{X: p.X - s.Width/2, Y: *p.Theory}, {X: p.X + s.Width/2, Y: *p.Theory}})
		case joined:
			lines[len(lines)-1] = append(lines[len(lines)-1], Point{X: p.X, Y: *p.Theory})
		default:
			lines = append(lines, []Point{{X: p.X, Y: *p.Theory}})
		}
		joined = known
	}
	return lines
}

// theory draws the predictions of a series.
type theory stroke

// Plot implements plot.Plotter.
func (t theory) Plot(c draw.Canvas, axes *plot.Plot) {
	const half = 8 // of the line for a prediction that stands alone
	x, y := axes.Transforms(&c)
	for _, line := range t.predicted {
		knots := make([]vg.Point, len(line))
		for i, p := range line {
			knots[i] = vg.Point{X: x(p.X), Y: y(p.Y)}
		}
		if alone := knots[0]; len(knots) == 1 {
			knots = []vg.Point{{X: alone.X - half, Y: alone.Y}, {X: alone.X + half, Y: alone.Y}}
		}
		c.StrokeLines(t.theory, c.ClipLinesY(smooth(knots))...)
	}
}

// smooth returns a curve through knots that run from left to right. Between two
// of them it only rises or only falls, so it invents no peak and no rate above 100%.
func smooth(knots []vg.Point) []vg.Point {
	const step = 2
	var xs, ys []float64
	for _, p := range knots {
		if len(xs) == 0 || p.X.Points() > xs[len(xs)-1] {
			xs, ys = append(xs, p.X.Points()), append(ys, p.Y.Points())
		}
	}
	var spline interp.FritschButland
	if len(xs) < 3 || spline.Fit(xs, ys) != nil {
		return knots
	}
	var curve []vg.Point
	for i := range len(xs) - 1 {
		steps := math.Ceil(min((xs[i+1]-xs[i])/step, 1000))
		for j := range int(steps) {
			x := xs[i] + (xs[i+1]-xs[i])*float64(j)/steps
			curve = append(curve, vg.Point{X: vg.Length(x), Y: vg.Length(spline.Predict(x))})
		}
	}
	return thin(append(curve, knots[len(knots)-1]), 0.7)
}
