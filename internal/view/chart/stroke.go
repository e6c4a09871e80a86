package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// ink is a colour, and the one that stands in for it on a dark page.
type ink struct{ light, dark color.RGBA }

func rgb(v uint32) color.RGBA {
	return color.RGBA{R: uint8(v >> 16), G: uint8(v >> 8), B: uint8(v), A: 255}
}

var (
	textInk  = ink{rgb(0x1b1f24), rgb(0xe6e9ee)}
	faintInk = ink{rgb(0x505a66), rgb(0xa9b2be)}
	gridInk  = ink{rgb(0xe2e5e9), rgb(0x2e353e)}
)

// The pens follow Okabe and Ito's colours for colour-blind readers, darkened for white paper.
var pens = []struct {
	ink    ink
	marker draw.GlyphDrawer
}{
	{ink{rgb(0x0068a8), rgb(0x5ab4f0)}, draw.CircleGlyph{}},
	{ink{rgb(0xcc5500), rgb(0xff9350)}, polygon{corners: 4, turn: math.Pi / 4, filled: true}},
	{ink{rgb(0x008562), rgb(0x3fcfa0)}, polygon{corners: 3, filled: true}},
	{ink{rgb(0xb0508a), rgb(0xe89cc8)}, polygon{corners: 4, filled: true}},
	{ink{rgb(0x9a7400), rgb(0xe8c547)}, polygon{corners: 4, turn: math.Pi / 4}},
	{ink{rgb(0x444b55), rgb(0xc3c9d2)}, polygon{corners: 3, turn: math.Pi, filled: true}},
	{ink{rgb(0x6a4fc0), rgb(0xab98f5)}, polygon{corners: 3}},
	{ink{rgb(0xa3202c), rgb(0xf57f88)}, polygon{corners: 4}},
}

// polygon is a marker. gonum's own hollow ones are hairlines that vanish on a slide.
type polygon struct {
	corners int
	turn    float64
	filled  bool
}

// DrawGlyph implements draw.GlyphDrawer.
func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	radius := 1.25 * style.Radius // so that it looks as large as a circle
	var path vg.Path
	for i := range p.corners {
		sin, cos := math.Sincos(p.turn + 2*math.Pi*float64(i)/float64(p.corners))
		path.Line(centre.Add(vg.Point{X: radius * vg.Length(sin), Y: radius * vg.Length(cos)}))
	}
	path[0].Type = vg.MoveComp
	path.Close()
	if p.filled {
		c.Fill(path)
		return
	}
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 1.2})
	c.Stroke(path)
}

// There is one fewer than pens, so that a pen used again comes with another dash.
var dashes = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {8, 2.5, 1.5, 2.5}, {3, 3}, {12, 3}, {6, 2, 1.5, 2, 1.5, 2}}

// stroke is a series with its pen.
type stroke struct {
	Series
	line     draw.LineStyle
	marker   draw.GlyphStyle
	unit     Unit // of Y
	infinite []arrow
	// zeros are the points that a logarithmic axis shows by their upper bounds.
	zeros []arrow
	// predicted has a line for each stretch of predictions, and theory is its pen.
	predicted [][]Point
	theory    draw.LineStyle
}

func newStroke(s Series, place int) stroke {
	if s.Pen <= 0 {
		s.Pen = place + 1
	}
	if s.Dash <= 0 {
		s.Dash = s.Pen
	}
	if s.Look == Line && len(s.Points) == 1 {
		s.Look = MarkedLine // a line of one point would not show
	}
	pen := pens[(s.Pen-1)%len(pens)]
	return stroke{
		Series: s,
		line:   draw.LineStyle{Color: pen.ink.light, Width: 1.5, Dashes: dashes[(s.Dash-1)%len(dashes)]},
		marker: draw.GlyphStyle{Color: pen.ink.light, Radius: 3.2, Shape: pen.marker},
	}
}

// Plot implements plot.Plotter.
func (s stroke) Plot(c draw.Canvas, axes *plot.Plot) {
	s.arrows(c, axes)
	if s.Look == Bars {
		s.bars(c, axes)
		return
	}
	if s.Look == Steps {
		s.steps(c, axes)
		return
	}
	x, y := axes.Transforms(&c)
	points := make([]vg.Point, len(s.Points))
	for i, p := range s.Points {
		points[i] = vg.Point{X: x(p.X), Y: y(p.Y)}
		if p.hasInterval() {
			// An interval that reaches zero runs off the foot of a log axis.
			interval(c, s.line.Color, points[i].X, y(within(axes.Y, p.Low)), y(within(axes.Y, p.High)))
		}
	}
	for _, stretch := range s.stretches(points) {
		if s.Look != Markers && len(stretch) > 1 {
			c.StrokeLines(s.line, c.ClipLinesY(thin(stretch, 0.7))...)
		}
	}
	const fewPoints = 16
	switch {
	case s.Look == MarkedLine && len(points) > fewPoints && !slices.ContainsFunc(s.Points, Point.hasInterval):
		s.mark(c, thin(points, 8*s.marker.Radius)) // or the markers would hide the line
	case s.Look != Line:
		s.mark(c, thin(points, 0.7))
	}
}

func (s stroke) steps(c draw.Canvas, axes *plot.Plot) {
	if len(s.Points) == 0 {
		return
	}
	x, y := axes.Transforms(&c)
	var line []vg.Point
	level := y(s.Points[0].Y)
	for _, p := range s.Points {
		line = append(line, vg.Point{X: x(p.X), Y: level})
		level = y(p.Y)
		line = append(line, vg.Point{X: x(p.X), Y: level})
	}
	line = append(line, vg.Point{X: c.Max.X, Y: level})
	c.StrokeLines(s.line, thin(line, 0.3))
}

// within keeps a value on its axis: a logarithmic one has no place for zero.
func within(axis plot.Axis, v float64) float64 { return min(max(v, axis.Min), axis.Max) }

func interval(c draw.Canvas, ink color.Color, x, low, high vg.Length) {
	const half = 3
	c.StrokeLines(draw.LineStyle{Color: ink, Width: 1}, []vg.Point{
		{X: x - half, Y: low}, {X: x + half, Y: low}, {X: x, Y: low},
		{X: x, Y: high}, {X: x - half, Y: high}, {X: x + half, Y: high},
	})
}

// stretches breaks a line at each infinite value, which it would otherwise seem to pass through.
func (s stroke) stretches(points []vg.Point) (stretches [][]vg.Point) {
	start := 0
	for i := 1; i < len(points); i++ {
		if slices.ContainsFunc(s.infinite, func(a arrow) bool { return s.Points[i-1].X < a.x && a.x < s.Points[i].X }) {
			stretches, start = append(stretches, points[start:i]), i
		}
	}
	return append(stretches, points[start:])
}

func (s stroke) mark(c draw.Canvas, points []vg.Point) {
	for _, p := range points {
		c.DrawGlyphNoClip(s.marker, p)
	}
}

// thin drops the points that lie within gap of the one before, but never the last.
func thin(points []vg.Point, gap vg.Length) []vg.Point {
	var kept []vg.Point
	for i, p := range points {
		if i > 0 && i < len(points)-1 {
			if step := p.Sub(kept[len(kept)-1]); math.Hypot(step.X.Points(), step.Y.Points()) < gap.Points() {
				continue
			}
		}
		kept = append(kept, p)
	}
	return kept
}
