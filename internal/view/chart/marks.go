package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Mark is a labelled line across a plot, at a value to compare with. Its axis spans it.
type Mark struct {
	Value float64
	Label string
}

// marks draws those of both axes.
type marks struct{ x, y Axis }

// Plot implements plot.Plotter.
func (m marks) Plot(c draw.Canvas, axes *plot.Plot) {
	const gap = 3
	x, y := axes.Transforms(&c)
	line := draw.LineStyle{Color: faintInk.light, Width: 1, Dashes: []vg.Length{4, 3}}
	label := noteStyle()
	label.Color, label.YAlign = faintInk.light, draw.YBottom
	for _, mark := range m.y.heldMarks() {
		c.StrokeLine2(line, c.Min.X, y(mark.Value), c.Max.X, y(mark.Value))
		c.FillText(label, vg.Point{X: c.Min.X + gap, Y: y(mark.Value) + 1}, shorten(mark.Label, label, c.Size().X-gap))
	}
	label.Rotation = math.Pi / 2
	for _, mark := range m.x.heldMarks() {
		at := x(mark.Value)
		c.StrokeLine2(line, at, c.Min.Y, at, c.Max.Y)
		// Rising curves leave the lower right free.
		label.YAlign = draw.YTop
		if c.Max.X-at < lineHeight {
			label.YAlign = draw.YBottom
			at -= gap
		}
		c.FillText(label, vg.Point{X: at, Y: c.Min.Y + gap}, shorten(mark.Label, label, c.Size().Y-gap))
	}
}

func (a Axis) heldMarks() []Mark {
	return slices.DeleteFunc(slices.Clone(a.Marks), func(mark Mark) bool { return !a.holds(mark.Value) })
}

// arrow stands for an infinite value, or for a zero that is known to be below high.
type arrow struct {
	x, high float64
	// earlier counts those that other series have at the same place, which it must not cover.
	earlier int
}

func (s stroke) arrows(c draw.Canvas, axes *plot.Plot) {
	const length, head, bar = 12, 4, 4
	x, y := axes.Transforms(&c)
	pen := draw.LineStyle{Color: s.line.Color, Width: 1.5}
	point := func(tip vg.Point, up vg.Length) {
		c.StrokeLines(pen,
			[]vg.Point{{X: tip.X, Y: tip.Y - up*length}, tip},
			[]vg.Point{{X: tip.X - head, Y: tip.Y - up*head}, tip, {X: tip.X + head, Y: tip.Y - up*head}})
	}
	for _, a := range s.infinite {
		tip := vg.Point{X: x(a.x), Y: c.Max.Y - (length+2)*vg.Length(a.earlier)}
		point(tip, 1)
		// Among bars, an empty place would look like the least value.
		if s.Look == Bars {
			c.StrokeLine2(pen, tip.X, y(within(axes.Y, 0)), tip.X, tip.Y)
		}
	}
	for _, b := range s.zeros {
		at := vg.Point{X: x(b.x) - (2*bar+1)*vg.Length(b.earlier), Y: y(b.high)}
		c.StrokeLine2(pen, at.X-bar, at.Y, at.X+bar, at.Y)
		point(at.Sub(vg.Point{Y: length}), -1)
	}
}
