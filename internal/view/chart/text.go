package chart

import (
	"fmt"
	"slices"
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

// wrap breaks s into at most mostLines of the given width, and cuts what is still too long.
func wrap(s string, style text.Style, width vg.Length) []string {
	lines := breakLines(s, style, width)
	for i, line := range lines {
		lines[i] = shorten(line, style, width)
	}
	return lines
}

// fits reports whether wrap cuts nothing.
func fits(s string, style text.Style, width vg.Length) bool {
	return !slices.ContainsFunc(breakLines(s, style, width), func(line string) bool { return style.Width(line) > width })
}

const mostLines = 4

func breakLines(s string, style text.Style, width vg.Length) (lines []string) {
	const mostRunes = 2000 // far more than the lines hold
	s = fmt.Sprintf("%.*s", mostRunes, s)
	// An equation such as k = 512 stays on one line.
	for _, word := range strings.Fields(strings.ReplaceAll(columns.OneLine(s), " = ", "\x00")) {
		word = strings.ReplaceAll(word, "\x00", " = ")
		pieces, space := []string{word}, " "
		if style.Width(word) > width {
			pieces = strings.SplitAfter(word, "-")
		}
		for _, piece := range pieces {
			if last := len(lines) - 1; last == mostLines-1 || last >= 0 && style.Width(lines[last]+space+piece) <= width {
				lines[last] += space + piece
			} else {
				lines = append(lines, piece)
			}
			space = ""
		}
	}
	return lines
}

// raised starts the exponent in a label of powers.
const raised = "^"

// powers sets the labels of an axis of Odds. The font has no raised minus.
type powers struct{ text.Handler }

// Draw implements text.Handler, for labels that end at the point.
func (p powers) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	base, exponent, _ := strings.Cut(label, raised)
	style.Handler = p.Handler
	small := style
	small.Font.Size *= 0.75
	p.Handler.Draw(c, exponent, small, at.Add(vg.Point{Y: 0.3 * style.Font.Size}))
	p.Handler.Draw(c, base, style, at.Sub(vg.Point{X: small.Width(exponent)}))
}

// inFont reports whether PDF and PNG can show a character.
func inFont(r rune) bool {
	glyph, err := font.DefaultCache.Lookup(tickStyle().Font, 1).Face.GlyphIndex(nil, r)
	return err == nil && glyph != 0 && r <= 0xFFFF
}

// substitute draws a question mark for each character that the font lacks, and lists those.
type substitute struct {
	vg.Canvas
	lacking []rune
}

// FillString implements vg.Canvas.
func (s *substitute) FillString(face font.Face, at vg.Point, text string) {
	s.Canvas.FillString(face, at, strings.Map(func(r rune) rune {
		if inFont(r) {
			return r
		}
		if !slices.Contains(s.lacking, r) {
			s.lacking = append(s.lacking, r)
		}
		return '?'
	}, text))
}
