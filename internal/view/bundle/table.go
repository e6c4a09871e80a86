package bundle

import (
	"io"
	"slices"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// Cell is a value with the name of its column. An empty value is a missing one.
type Cell struct {
	Column, Value string
	since         int // the release that added the column, or 0 for the first
}

// Row is a row of a CSV file.
type Row []Cell

// Table is a CSV file.
type Table struct {
	File string
	// Blank is any row. It names the columns, also of a table that has no rows.
	Blank Row
	Fill  func(add func(Row)) error
}

// NewTable has a row for each item. Row must also take the zero item.
func NewTable[T any](file string, items []T, row func(T) Row) Table {
	var zero T
	return Table{File: file, Blank: row(zero), Fill: func(add func(Row)) error {
		for _, item := range items {
			add(row(item))
		}
		return nil
	}}
}

// WriteCSV writes the table. Every row ends with the cells of last.
func (t Table) WriteCSV(w io.Writer, last ...Cell) error {
	rows := newRowWriter(w, t.Blank, last...)
	if err := t.Fill(rows.add); err != nil {
		return err
	}
	return rows.flush()
}

// rowWriter puts the columns that a later release added last, so that the others keep their numbers.
type rowWriter struct {
	csv  *outdir.CSV
	last Row
	// These are used again for each row.
	sorted Row
	values []string
}

func newRowWriter(w io.Writer, blank Row, last ...Cell) *rowWriter {
	r := &rowWriter{last: last}
	var header []string
	for _, cell := range r.inOrder(blank) {
		header = append(header, cell.Column)
	}
	r.csv = outdir.NewCSV(w, header...)
	return r
}

func (r *rowWriter) inOrder(row Row) Row {
	r.sorted = append(r.sorted[:0], row...)
	slices.SortStableFunc(r.sorted, func(a, b Cell) int { return a.since - b.since })
	r.sorted = append(r.sorted, r.last...)
	return r.sorted
}

func (r *rowWriter) add(row Row) {
	r.values = r.values[:0]
	for _, cell := range r.inOrder(row) {
		r.values = append(r.values, cell.Value)
	}
	r.csv.Row(r.values...)
}

func (r *rowWriter) flush() error { return r.csv.Flush() }

// partialColumn is the last of every stored table.
const partialColumn = "partial"

// routesRelease is the one that added routes, regions and duplicates.
const routesRelease = 3

// missRelease is the one that added the odds of a miss.
const missRelease = 4

// stakeRelease is the one that added stakes.
const stakeRelease = 5

// sybilsRelease is the one that added Sybils and chains.
const sybilsRelease = 6

// Since marks the columns that a release added.
func Since(release int, cells Row) Row {
	for i := range cells {
		cells[i].since = release
	}
	return cells
}

// Text is a cell of words.
func Text(column, value string) Cell { return Cell{Column: column, Value: value} }

// Bool is a cell that says true or false.
func Bool(column string, value bool) Cell {
	return Cell{Column: column, Value: strconv.FormatBool(value)}
}

// Count is a cell for a whole number that is not negative.
func Count[N int | int64 | uint64](column string, value N) Cell {
	return Cell{Column: column, Value: strconv.FormatUint(uint64(value), 10)}
}

// Number is a cell that keeps every digit.
func Number(column string, value float64) Cell {
	return Cell{Column: column, Value: outdir.Float(value)}
}

// Optional is a cell that is empty for nil.
func Optional[N int | int64 | float64](column string, value *N) Cell {
	if value == nil {
		return Cell{Column: column}
	}
	return Number(column, float64(*value))
}

// If empties the cells unless they apply.
func If(applies bool, cells ...Cell) Row {
	for i := range cells {
		if !applies {
			cells[i].Value = ""
		}
	}
	return cells
}
