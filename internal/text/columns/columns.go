// Package columns lays tables out as text.
package columns

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Table is rows under a header, for a page or a terminal. Columns of figures are
// aligned to the right.
type Table struct {
	Caption string // on a page only
	Header  []string
	Rows    [][]string
	// Words lists columns that are no figures, even if their cells start with one.
	Words []int
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// figure matches a cell that starts with a number, or stands for a missing one.
var figure = regexp.MustCompile(`^([-+≤≥<>~ ]*\d|-?$)`)

// HoldsFigures reports whether a column is aligned to the right.
func (t Table) HoldsFigures(column int) bool {
	for _, row := range t.Rows {
		if column < len(row) && !figure.MatchString(row[column]) {
			return false
		}
	}
	return !slices.Contains(t.Words, column)
}

// String lays the table out in columns of spaces, one line a row.
func (t Table) String() string {
	rows := t.Rows
	if len(t.Header) > 0 {
		rows = append([][]string{t.Header}, rows...)
	}
	var widths []int
	var right []bool
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths, right = append(widths, 0), append(right, t.HoldsFigures(i))
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var out strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell))
			cells[i] = OneLine(cell) + padding
			if right[i] {
				cells[i] = padding + OneLine(cell)
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	return out.String()
}

// OneLine turns what XML forbids, and what would steer a terminal, into spaces.
func OneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, s)
}
