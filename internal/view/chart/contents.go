package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// strokes pairs each series with its pen, and counts the points that it leaves out.
func (p Plot) strokes() (strokes []stroke, hidden int) {
	arrowsAt, boundsAt := map[float64]int{}, map[float64]int{}
	for i, s := range p.Series {
		var infinite, zeros []arrow
		all, predicted := s.Points, s.predictions(p.X, p.Y)
		s.Points = nil
		for _, pt := range all {
			switch {
			case !p.X.holds(pt.X):
				hidden++
			// A line goes on below the axis's end, where it is cut.
			case p.Y.holds(pt.Y), s.Look == Line && pt.Y > 0 && pt.Y < p.Y.Least:
				s.Points = append(s.Points, pt)
			case math.IsInf(pt.Y, 1) && p.Infinite != "":
				infinite = append(infinite, arrow{x: pt.X, earlier: arrowsAt[pt.X]})
				arrowsAt[pt.X]++
			case pt.Y == 0 && p.Zero != "" && p.Y.holds(pt.High):
				zeros = append(zeros, arrow{pt.X, pt.High, boundsAt[pt.X]})
				boundsAt[pt.X]++
			default:
				hidden++
			}
		}
		drawn := newStroke(s, i)
		drawn.infinite, drawn.zeros, drawn.unit, drawn.predicted, drawn.theory = infinite, zeros, p.Y.Unit, predicted, drawn.line
		strokes = append(strokes, drawn)
	}
	// One line that holds for all series belongs to none of them.
	if !slices.ContainsFunc(strokes, func(s stroke) bool { return !slices.EqualFunc(s.predicted, strokes[0].predicted, slices.Equal) }) {
		for i := range strokes {
			strokes[i].theory = theoryKey(len(strokes)).line
		}
	}
	return strokes, hidden
}

// withTheory adds one entry for all predictions, if any is drawn.
func (p Plot) withTheory(strokes []stroke) []stroke {
	if p.Theory == "" || !slices.ContainsFunc(strokes, func(s stroke) bool { return len(s.predicted) > 0 }) {
		return strokes
	}
	key := theoryKey(len(strokes))
	if key.Name = p.Theory; len(strokes) > 1 {
		key.Name = "lines: " + p.Theory
	}
	return append(slices.Clone(strokes), key)
}

// notes go below the legend.
func (p Plot) notes(strokes []stroke, hidden int) (notes []string) {
	if slices.ContainsFunc(strokes, func(s stroke) bool { return len(s.infinite) > 0 }) {
		notes = append(notes, "Arrows: "+p.Infinite)
	}
	if slices.ContainsFunc(strokes, func(s stroke) bool { return len(s.zeros) > 0 }) {
		notes = append(notes, "Arrows: "+p.Zero)
	}
	notes = slices.Concat(notes, p.undrawn(strokes, hidden), p.Notes)
	for _, fact := range p.Setting {
		notes = append(notes, fact.String())
	}
	return notes
}

// span lists the values that the axes must hold.
func (p Plot) span(strokes []stroke) (xs, ys []float64) {
	const (
		headroom = 1.15 // for the label above a bar or a mark
		// reach is how far a logarithmic axis follows predictions below all that was measured, which they would otherwise flatten.
		reach = 100
	)
	for _, mark := range p.Y.Marks {
		ys = append(ys, headroom*mark.Value)
	}
	var predicted []Point
	for _, s := range strokes {
		for _, a := range s.infinite {
			xs = append(xs, a.x)
		}
		for _, b := range s.zeros {
			xs, ys = append(xs, b.x), append(ys, b.high, b.high/4) // for the arrow
		}
		for _, pt := range s.Points {
			if s.Look == Bars {
				ys = append(ys, 0, headroom*max(pt.Y, pt.High))
			}
			xs, ys = append(xs, pt.X), append(ys, max(pt.Y, p.Y.floor()))
			if pt.hasInterval() {
				ys = append(ys, pt.Low, pt.High)
			}
		}
		predicted = slices.Concat(predicted, slices.Concat(s.predicted...))
	}
	least := p.Y.floor()
	if held := slices.DeleteFunc(slices.Clone(ys), func(y float64) bool { return !p.Y.holds(y) }); p.Y.Log && p.Y.Least == 0 && len(held) > 0 {
		least = slices.Min(held) / reach
	}
	for _, pt := range predicted {
		xs, ys = append(xs, pt.X), append(ys, max(pt.Y, least))
	}
	return xs, ys
}

func (p Plot) axes(strokes []stroke) *plot.Plot {
	xs, ys := p.span(strokes)
	axes := plot.New()
	axes.BackgroundColor = nil
	p.X.apply(&axes.X, xs)
	p.Y.apply(&axes.Y, ys)

	rule := draw.LineStyle{Color: gridInk.light, Width: 0.6}
	grid := &plotter.Grid{Vertical: rule, Horizontal: rule}
	if slices.ContainsFunc(strokes, func(s stroke) bool { return s.Look == Bars }) {
		grid.Vertical.Color = nil
	}
	axes.Add(grid)
	// Curves first, so that none crosses out a measured point.
	for _, s := range strokes {
		axes.Add(theory(s))
	}
	for _, measured := range []bool{false, true} {
		for _, s := range strokes {
			if (s.Look == Markers) == measured {
				axes.Add(s)
			}
		}
	}
	axes.Add(marks{p.X, p.Y})
	return axes
}
