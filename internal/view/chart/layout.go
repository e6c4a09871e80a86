package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Size is how large a plot is drawn. The zero Size suits a page on a screen, and a phone without zooming.
type Size struct {
	Width vg.Length
	// Height is that of everything, the legend too. Zero takes what the plot needs.
	Height vg.Length
	// Font is the size of the legend and the ticks. Other text, and the lines, follow it.
	Font vg.Length
}

// Everything is laid out for a font of baseFont, and then scaled.
const (
	baseFont   vg.Length = 12
	pageWidth  vg.Length = 440
	margin     vg.Length = 8
	lineHeight vg.Length = 17

	leastWidth, leastAxesHeight vg.Length = 220, 130
)

// layout is a plot with the room for each of its parts.
type layout struct {
	Plot
	scale         vg.Length
	width, height vg.Length
	title         []string
	xLabel        []string
	yLabel        []string
	strokes       []stroke
	axes          *plot.Plot
	legend        legend
}

func (p Plot) layOut(size Size) (layout, error) {
	l := layout{Plot: p, scale: cmp.Or(size.Font, baseFont) / baseFont}
	if l.width = cmp.Or(size.Width, pageWidth) / l.scale; l.width < leastWidth {
		return l, fmt.Errorf("the plot is too narrow for its text; make it at least %s wide, or the font smaller", roundUp(leastWidth*l.scale))
	}
	room := l.width - 2*margin
	strokes, hidden := p.strokes()
	l.strokes, l.axes = strokes, p.axes(strokes)
	l.title, l.xLabel = wrap(p.Title, titleStyle(), room), wrap(p.X.Label, textStyle(), room-8*margin)
	notes := []string{p.Warning}
	if !p.NoCaption {
		notes = append(notes, p.notes(strokes, hidden)...)
	}
	l.legend = newLegend(p.withTheory(strokes), notes, room)

	labels := p.X.fitLabels(&l.axes.X, l.width-12*margin) + lineHeight*vg.Length(max(len(l.xLabel)-1, 0))
	around := 2*margin + l.titleHeight() + l.legend.height() + labels
	axesHeight := min(max(0.62*l.width, 180), 270)
	if size.Height > 0 {
		if axesHeight = size.Height/l.scale - around; axesHeight < leastAxesHeight {
			return l, fmt.Errorf("the plot is too low for its text; make it at least %s high, or the font smaller", roundUp((around+leastAxesHeight)*l.scale))
		}
	} else {
		axesHeight = vg.Length(math.Ceil(float64(around+axesHeight))) - around
	}
	l.height, l.yLabel = around+axesHeight, wrap(p.Y.Label, textStyle(), axesHeight-2*lineHeight)
	return l, nil
}

func roundUp(length vg.Length) string {
	return fmt.Sprintf("%.0fmm", math.Ceil(float64(length/vg.Millimeter)))
}

func (l layout) titleHeight() vg.Length {
	if len(l.title) == 0 {
		return 0
	}
	return lineHeight*vg.Length(len(l.title)) + margin
}

func (l layout) draw(on vg.Canvas) {
	c := draw.Crop(draw.NewCanvas(on, l.width, l.height), margin, -margin, margin, -margin)
	for i, line := range l.title {
		c.FillText(titleStyle(), vg.Point{X: c.Min.X, Y: c.Max.Y - lineHeight*vg.Length(i)}, line)
	}
	l.drawAxes(draw.Crop(c, 0, -margin, l.legend.height(), -l.titleHeight()))
	l.legend.draw(draw.Crop(c, 0, 0, 0, l.legend.height()-c.Size().Y))
}

// drawAxes writes the axes' labels itself: gonum takes a label to be centred on the
// mean of the axis's ends, and on a log axis it shrinks the plot to make room there.
func (l layout) drawAxes(c draw.Canvas) {
	const gap = 3
	inner := draw.Crop(c, lineHeight*vg.Length(len(l.yLabel))+gap, 0, lineHeight*vg.Length(len(l.xLabel))+gap, 0)
	l.axes.Draw(inner)

	data, label := l.axes.DataCanvas(inner), textStyle()
	centre := data.Center()
	label.XAlign = draw.XCenter
	for i, line := range l.xLabel {
		c.FillText(label, vg.Point{X: centre.X, Y: inner.Min.Y - gap - lineHeight*vg.Length(i)}, line)
	}
	label.Rotation = math.Pi / 2
	for i, line := range l.yLabel {
		c.FillText(label, vg.Point{X: c.Min.X - gap + lineHeight*vg.Length(i), Y: centre.Y}, line)
	}
}

// strokes pairs each series with its pen, and counts the points that it leaves out.
func (p Plot) strokes() (strokes []stroke, hidden int) {
	arrowsAt, boundsAt := map[float64]int{}, map[float64]int{}
	for i, s := range p.Series {
		var infinite []arrow
		var zeros []bound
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
				infinite = append(infinite, arrow{pt.X, arrowsAt[pt.X]})
				arrowsAt[pt.X]++
			case pt.Y == 0 && p.Zero != "" && p.Y.holds(pt.High):
				zeros = append(zeros, bound{pt.X, pt.High, boundsAt[pt.X]})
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
	if hidden > 0 {
		notes = append(notes, fmt.Sprintf("Points not drawn (below a log axis, or undefined): %d", hidden))
	}
	notes = append(notes, p.Notes...)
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
