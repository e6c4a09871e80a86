package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	swatchWidth vg.Length = 30
	swatchGap   vg.Length = 5
)

// legend lists the named series in as many columns as fit, down each column first.
type legend struct {
	entries     []stroke
	rows        int
	columnWidth vg.Length
	notes       []string
}

func newLegend(strokes []stroke, notes []string) legend {
	const room = plotWidth - 2*margin
	l := legend{notes: notes}
	for _, s := range strokes {
		if s.Name = shorten(s.Name, tickStyle(), room-swatchWidth-swatchGap); s.Name != "" {
			l.entries = append(l.entries, s)
			l.columnWidth = max(l.columnWidth, swatchWidth+swatchGap+tickStyle().Width(s.Name)+margin)
		}
	}
	if len(l.entries) > 0 {
		columns := max(int((room+margin)/l.columnWidth), 1)
		l.rows = (len(l.entries) + columns - 1) / columns
		l.columnWidth = (room + margin) / vg.Length(columns)
	}
	return l
}

func (l legend) height() vg.Length {
	return margin + lineHeight*vg.Length(l.rows+len(l.notes))
}

func (l legend) draw(c draw.Canvas) {
	label := tickStyle()
	label.YAlign = -0.4 // the middle of lower-case letters
	middle := func(row int) vg.Length { return c.Max.Y - margin - lineHeight*(vg.Length(row)+0.5) }
	for i, s := range l.entries {
		x, y := c.Min.X+l.columnWidth*vg.Length(i/l.rows), middle(i%l.rows)
		if s.Look == Bars {
			fillBox(c, s.line, vg.Point{X: x + swatchWidth/2, Y: y - 5}, vg.Point{X: x + swatchWidth, Y: y + 5})
		}
		if s.Look == Line || s.Look == MarkedLine {
			c.StrokeLine2(s.line, x, y, x+swatchWidth, y)
		}
		if s.Look == Markers || s.Look == MarkedLine {
			c.DrawGlyphNoClip(s.marker, vg.Point{X: x + swatchWidth/2, Y: y})
		}
		c.FillText(label, vg.Point{X: x + swatchWidth + swatchGap, Y: y}, s.Name)
	}
	for i, note := range l.notes {
		c.FillText(label, vg.Point{X: c.Min.X, Y: middle(l.rows + i)}, shorten(note, label, c.Size().X))
	}
}
