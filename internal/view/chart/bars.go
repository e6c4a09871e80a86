package chart

import (
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// bars draws each point as a bar from zero, under its value where that fits.
func (s stroke) bars(c draw.Canvas, axes *plot.Plot) {
	const widest, gap vg.Length = 56, 2
	x, y := axes.Transforms(&c)
	room := c.Size().X * vg.Length(s.Width/(axes.X.Max-axes.X.Min))
	half := max(min(room, widest)-gap, 1) / 2
	label := noteStyle()
	label.XAlign, label.YAlign = draw.XCenter, draw.YBottom
	for _, p := range s.Points {
		middle, top := x(p.X), y(p.Y)
		fillBox(c, s.line, vg.Point{X: middle - half, Y: y(within(axes.Y, 0))}, vg.Point{X: middle + half, Y: top})
		if p.hasInterval() {
			top = y(within(axes.Y, p.High))
			interval(c, textInk.light, middle, y(within(axes.Y, p.Low)), top)
		}
		text := s.unit.brief(p.Y)
		if label.Width(text)+gap > room {
			text = strings.Replace(text, " ", "\n", 1) // the unit below the number
		}
		if label.Width(text) <= room {
			c.FillText(label, vg.Point{X: middle, Y: top + gap}, text)
		}
	}
}

func fillBox(c draw.Canvas, pen draw.LineStyle, from, to vg.Point) {
	c.FillPolygon(pen.Color, []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}})
}

// brief writes three digits, or as many as keep a share apart from 100%.
func (u Unit) brief(v float64) string {
	if u == Percent && v > 0.99 && v < 1 {
		return words.Percent(v)
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	return u.format(v)
}
