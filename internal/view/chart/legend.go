package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	swatchWidth vg.Length = 30
	swatchGap   vg.Length = 5
	noteHeight  vg.Length = 14
)

// legend lists the named series in as many columns as fit, down each column first. Notes follow.
type legend struct {
	// rows has one for each line of a name. Only the first has a swatch.
	rows        []legendRow
	perColumn   int
	columnWidth vg.Length
	notes       []string
}

type legendRow struct {
	text   string
	swatch *stroke
}

func newLegend(strokes []stroke, notes []string, width vg.Length) (l legend) {
	wrapped := false
	for _, s := range strokes {
		for i, line := range wrap(s.Name, tickStyle(), width-swatchWidth-swatchGap) {
			row := legendRow{text: line}
			if i == 0 {
				row.swatch = &s
			}
			l.rows, wrapped = append(l.rows, row), wrapped || i > 0
			l.columnWidth = max(l.columnWidth, swatchWidth+swatchGap+tickStyle().Width(line)+margin)
		}
	}
	if len(l.rows) > 0 {
		columns := max(int((width+margin)/l.columnWidth), 1)
		if wrapped {
			columns = 1
		}
		l.perColumn = (len(l.rows) + columns - 1) / columns
		l.columnWidth = (width + margin) / vg.Length(columns)
	}
	for _, note := range notes {
		l.notes = append(l.notes, wrap(note, noteStyle(), width)...)
	}
	return l
}

func (l legend) height() vg.Length {
	if len(l.notes) == 0 {
		return l.entriesHeight()
	}
	return l.entriesHeight() + swatchGap + noteHeight*vg.Length(len(l.notes))
}

func (l legend) entriesHeight() vg.Length {
	if len(l.rows) == 0 {
		return 0
	}
	return swatchGap + lineHeight*vg.Length(l.perColumn)
}

func (l legend) draw(c draw.Canvas) {
	label := tickStyle()
	label.YAlign = -0.4 // the middle of lower-case letters
	for i, row := range l.rows {
		at := vg.Point{X: c.Min.X + l.columnWidth*vg.Length(i/l.perColumn), Y: c.Max.Y - swatchGap - lineHeight*(vg.Length(i%l.perColumn)+0.5)}
		if row.swatch != nil {
			row.swatch.drawSwatch(c, at)
		}
		c.FillText(label, at.Add(vg.Point{X: swatchWidth + swatchGap}), row.text)
	}
	note := noteStyle()
	note.Color = faintInk.light
	for i, line := range l.notes {
		c.FillText(note, vg.Point{X: c.Min.X, Y: c.Max.Y - l.entriesHeight() - swatchGap - noteHeight*vg.Length(i)}, line)
	}
}

func (s stroke) drawSwatch(c draw.Canvas, at vg.Point) {
	x, y := at.X, at.Y
	switch {
	case s.Look == Bars:
		fillBox(c, s.line, vg.Point{X: x + swatchWidth/2, Y: y - 5}, vg.Point{X: x + swatchWidth, Y: y + 5})
	case s.Look != Markers, len(s.predicted) > 0 && s.theory.Color == s.line.Color:
		c.StrokeLine2(s.line, x, y, x+swatchWidth, y)
	}
	if s.Look == Markers || s.Look == MarkedLine {
		c.DrawGlyphNoClip(s.marker, vg.Point{X: x + swatchWidth/2, Y: y})
	}
}
