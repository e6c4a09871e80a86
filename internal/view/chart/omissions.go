package chart

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// These begin the notes on what a plot lacks.
const (
	leftOut  = "Left out: "
	notDrawn = "Points not drawn"
)

// LeaveOut adds a note on what the plot has no point for.
func (p *Plot) LeaveOut(format string, args ...any) {
	p.Notes = append(p.Notes, leftOut+fmt.Sprintf(format, args...))
}

// Omissions lists the lines of Caption that say what the picture lacks.
func (p Plot) Omissions() []string {
	return slices.DeleteFunc(p.Caption(), func(line string) bool {
		return !strings.HasPrefix(line, leftOut) && !strings.HasPrefix(line, notDrawn)
	})
}

// undrawn says which values the axes cannot show. Hidden counts the points among them.
func (p Plot) undrawn(strokes []stroke, hidden int) (notes []string) {
	var least float64 // where a logarithmic axis ends
	if p.Y.Log {
		least = p.axes(strokes).Y.Min
	}
	var cut, unknown, below int
	for _, s := range p.Series {
		for _, pt := range s.Points {
			if s.Look == Line && pt.Y > 0 && pt.Y < p.Y.Least {
				cut++
			}
			switch {
			case p.Theory == "" || s.Unpredicted || !p.Y.Log && pt.Theory != nil:
			case pt.Theory == nil || *pt.Theory <= 0:
				unknown++
			case *pt.Theory < least:
				below++
			}
		}
	}
	add := func(points int, format string) {
		if points > 0 {
			notes = append(notes, leftOut+fmt.Sprintf(format, words.Plural(points, "point")))
		}
	}
	if hidden > 0 {
		notes = append(notes, fmt.Sprintf("%s (below a log axis, or undefined): %d", notDrawn, hidden))
	}
	if cut > 0 {
		notes = append(notes, leftOut+"the parts of curves below the axis")
	}
	if p.Y.Log {
		add(unknown, "the prediction at %s, where it is 0 or there is none")
	} else {
		add(unknown, "the prediction at %s, where none applies")
	}
	add(below, "the prediction at %s, where it lies below the axis")
	return notes
}
