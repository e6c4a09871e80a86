package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

// Row is a row of a table for people. Each cell comes with its heading, so that a column is written in one place.
type Row []cell

type cell struct {
	heading, text string
	needed, words bool
}

// Add adds a figure.
func (r *Row) Add(heading, text string) { r.AddIf(true, heading, text) }

// AddIf adds a figure whose column is left out unless some row needs it.
func (r *Row) AddIf(needed bool, heading, text string) {
	*r = append(*r, cell{heading, text, needed, false})
}

// Words adds a cell that is no figure, even if it starts with one.
func (r *Row) Words(heading, text string) { *r = append(*r, cell{heading, text, true, true}) }

// Of has a row for each item. Fill must give each the same columns, and also take the zero item.
func Of[T any](items []T, fill func(*Row, T)) chart.Table {
	var blank Row
	fill(&blank, *new(T))
	rows := make([]Row, len(items))
	for i, item := range items {
		fill(&rows[i], item)
	}
	t := chart.Table{Rows: make([][]string, len(rows))}
	for i, column := range blank {
		if !slices.ContainsFunc(rows, func(row Row) bool { return row[i].needed }) && (len(rows) > 0 || !column.needed) {
			continue
		}
		if column.words {
			t.Words = append(t.Words, len(t.Header))
		}
		t.Header = append(t.Header, column.heading)
		for j, row := range rows {
			t.Rows[j] = append(t.Rows[j], row[i].text)
		}
	}
	return t
}

// OrDash writes a dash for what is not there.
func OrDash(present bool, text string) string {
	if !present {
		return "-"
	}
	return text
}

// Value writes a figure in its unit.
func Value[N int | int64 | float64](unit figures.Unit, value N) string {
	switch unit {
	case figures.Bytes:
		return units.RoundSize(int64(math.Round(float64(value))))
	case figures.Share:
		return Percent(float64(value))
	case figures.Multiple:
		return Multiple(float64(value))
	}
	return fmt.Sprintf("%.0f", float64(value))
}
