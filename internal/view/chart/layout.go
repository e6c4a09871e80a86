package chart

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/plot"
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
