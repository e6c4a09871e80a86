package chart

import (
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/pcmtnet/pcmtnet/internal/text/columns"
)

func sans(size vg.Length) text.Style {
	return text.Style{
		Color:   textInk.light,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign:  text.YTop,
		Handler: plot.DefaultTextHandler,
	}
}

func titleStyle() text.Style { return sans(14.5) }
func textStyle() text.Style  { return sans(13) }
func tickStyle() text.Style  { return sans(12) }
func noteStyle() text.Style  { return sans(11) }

// shorten makes s one line of at most the given width.
func shorten(s string, style text.Style, width vg.Length) string {
	s = columns.OneLine(s)
	if style.Width(s) <= width {
		return s
	}
	runes := []rune(s)
	runes = runes[:min(len(runes), 200)]
	for len(runes) > 0 && style.Width(string(runes)+"…") > width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

// wrap breaks s into at most three lines of the given width.
func wrap(s string, style text.Style, width vg.Length) []string {
	var lines []string
	for _, word := range strings.Fields(columns.OneLine(s)) {
		if last := len(lines) - 1; last == 2 || last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = shorten(line, style, width)
	}
	return lines
}
