// Package chart draws plots as SVG, and sets them with text and tables on one
// HTML page that needs no network. Every string in it is text, never markup.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/pcmtnet/pcmtnet/internal/text/columns"
)

// Plot is one pair of axes. Its legend goes below them, so it covers no data.
type Plot struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Infinite says what a Y of +Inf means. Such points are then drawn, as arrows off the top.
	Infinite string
}

// Series is one set of points. One without a name stays out of the legend.
type Series struct {
	Name   string
	Points []Point
	Look   Look
	// Pen, from 1, picks colour and marker. Give measured points and their predicted
	// curve the same one. Zero takes the series' place in the plot.
	Pen int
	// Dash, from 1 (solid), picks the line's pattern. Zero goes with the pen.
	Dash int
	// Width is the room for each of its Bars, along X.
	Width float64
}

// Point is a value. Its interval is drawn where Low is less than High.
type Point struct {
	X, Y      float64
	Low, High float64
}

func (p Point) hasInterval() bool { return p.Low < p.High }

// Look is how a series is drawn.
type Look int

// The looks of a series.
const (
	Line       Look = iota // for a predicted curve
	Markers                // for measured points
	MarkedLine             // for a curve known only at its points
	Bars                   // for amounts by category
)

// The sizes suit a column of a paper, and a phone without zooming.
const (
	plotWidth  vg.Length = 440
	axesHeight vg.Length = 270
	margin     vg.Length = 8
	lineHeight vg.Length = 17
)

// SVG draws the plot, black on white. Points that the axes cannot hold, such as
// zero on a log axis, are left out, and a line below the legend counts them.
func (p Plot) SVG() ([]byte, error) {
	strokes, hidden := p.strokes()
	title := wrap(p.Title, titleStyle(), plotWidth-2*margin)
	key := newLegend(strokes, p.notes(strokes, hidden))
	titleHeight := lineHeight*vg.Length(len(title)) + margin
	height := 2*margin + titleHeight + axesHeight + key.height()

	svg := vgsvg.New(plotWidth, height)
	canvas := draw.Crop(draw.New(svg), margin, -margin, margin, -margin)
	for i, line := range title {
		canvas.FillText(titleStyle(), vg.Point{X: canvas.Min.X, Y: canvas.Max.Y - lineHeight*vg.Length(i)}, line)
	}
	p.drawAxes(draw.Crop(canvas, 0, -margin, key.height(), -titleHeight), strokes)
	key.draw(draw.Crop(canvas, 0, 0, 0, -titleHeight-axesHeight))

	var drawn bytes.Buffer
	if _, err := svg.WriteTo(&drawn); err != nil {
		return nil, fmt.Errorf("drawing %q: %w", p.Title, err)
	}
	return p.frame(drawn.String(), height), nil
}

// frame swaps the canvas's XML prologue for a head that also works inside a page,
// and states the font once. Text cannot match what is replaced: its quotes are escaped.
func (p Plot) frame(drawn string, height vg.Length) []byte {
	const font = `style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`
	_, body, _ := strings.Cut(drawn, "<g ")
	body = strings.NewReplacer(font, `style="`, "\"\n\t", `" `).Replace(body)
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g" `+
		`role="img" font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n"+
		`<title>%[3]s</title><rect width="100%%" height="100%%" fill="#fff"/>`+"\n<g %[4]s",
		plotWidth.Points(), height.Points(), html.EscapeString(columns.OneLine(p.Title)), body)
}

// strokes pairs each series with its pen, and counts the points that it leaves out.
func (p Plot) strokes() (strokes []stroke, hidden int) {
	arrowsAt := map[float64]int{}
	for i, s := range p.Series {
		var infinite []arrow
		all := s.Points
		s.Points = nil
		for _, pt := range all {
			switch {
			case p.X.holds(pt.X) && p.Y.holds(pt.Y):
				s.Points = append(s.Points, pt)
			case p.X.holds(pt.X) && math.IsInf(pt.Y, 1) && p.Infinite != "":
				infinite = append(infinite, arrow{pt.X, arrowsAt[pt.X]})
				arrowsAt[pt.X]++
			default:
				hidden++
			}
		}
		drawn := newStroke(s, i)
		drawn.infinite, drawn.unit = infinite, p.Y.Unit
		strokes = append(strokes, drawn)
	}
	return strokes, hidden
}

// notes go below the legend.
func (p Plot) notes(strokes []stroke, hidden int) (notes []string) {
	if slices.ContainsFunc(strokes, func(s stroke) bool { return len(s.infinite) > 0 }) {
		notes = append(notes, "Arrows: "+p.Infinite)
	}
	if hidden > 0 {
		notes = append(notes, fmt.Sprintf("Points not drawn (zero on a log axis, or undefined): %d", hidden))
	}
	return notes
}

// drawAxes writes the axes' labels itself: gonum takes a label to be centred on the
// mean of the axis's ends, and on a log axis it shrinks the plot to make room there.
func (p Plot) drawAxes(c draw.Canvas, strokes []stroke) {
	const labelRoom = lineHeight + 3
	axes, inner := p.axes(strokes), draw.Crop(c, labelRoom, 0, labelRoom, 0)
	axes.Draw(inner)

	data, label := axes.DataCanvas(inner), textStyle()
	label.XAlign = draw.XCenter
	c.FillText(label, vg.Point{X: data.Center().X, Y: c.Min.Y + lineHeight}, shorten(p.X.Label, label, data.Size().X))
	label.Rotation = math.Pi / 2
	c.FillText(label, vg.Point{X: c.Min.X - 3, Y: data.Center().Y}, shorten(p.Y.Label, label, axesHeight-2*margin))
}

func (p Plot) axes(strokes []stroke) *plot.Plot {
	const headroom = 1.08 // for the label above a bar or a mark
	var xs, ys []float64
	for _, mark := range p.Y.Marks {
		ys = append(ys, headroom*mark.Value)
	}
	for _, s := range strokes {
		for _, a := range s.infinite {
			xs = append(xs, a.x)
		}
		for _, pt := range s.Points {
			if s.Look == Bars {
				ys = append(ys, 0, headroom*max(pt.Y, pt.High))
			}
			xs, ys = append(xs, pt.X), append(ys, pt.Y)
			if pt.hasInterval() {
				ys = append(ys, pt.Low, pt.High)
			}
		}
	}
	axes := plot.New()
	axes.BackgroundColor = nil
	p.X.apply(&axes.X, xs)
	p.Y.apply(&axes.Y, ys)
	p.X.fitLabels(&axes.X, plotWidth-12*margin)

	rule := draw.LineStyle{Color: gridInk.light, Width: 0.6}
	grid := &plotter.Grid{Vertical: rule, Horizontal: rule}
	if slices.ContainsFunc(strokes, func(s stroke) bool { return s.Look == Bars }) {
		grid.Vertical.Color = nil
	}
	axes.Add(grid)
	// Curves first, so that none crosses out a measured point.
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
