package outdir

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// CSV writes a table that is safe to open in a spreadsheet.
type CSV struct {
	w       *csv.Writer
	columns int
	err     error
}

// NewCSV starts a table with its header.
func NewCSV(w io.Writer, header ...string) *CSV {
	c := &CSV{w: csv.NewWriter(w), columns: len(header)}
	c.Row(header...)
	return c
}

// Row adds a row. Text that a spreadsheet would run as a formula gets a leading
// apostrophe; numbers, negative ones too, stay as they are. Flush reports errors.
func (c *CSV) Row(cells ...string) {
	if c.err != nil {
		return
	}
	if len(cells) != c.columns {
		c.err = fmt.Errorf("a CSV row has %d cells under %d columns", len(cells), c.columns)
		return
	}
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = defuse(cell)
	}
	c.err = c.w.Write(safe)
}

// Flush ends the table and returns the first error.
func (c *CSV) Flush() error {
	c.w.Flush()
	if c.err != nil {
		return c.err
	}
	return c.w.Error()
}

// Float is the cell for a number, exact and without an exponent where that is short.
// It is empty for NaN and the infinities.
func Float(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return ""
	case size != 0 && (size < 1e-6 || size >= 1e18):
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

var (
	number  = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	formula = regexp.MustCompile(`^([\t\r\n]|[\s\pZ]*[-+=@－＋＝＠])`)
)

// ReadBack is what package csv reads from the cell for a text.
func ReadBack(text string) string { return strings.ReplaceAll(defuse(text), "\r\n", "\n") }

func defuse(cell string) string {
	// Most cells start like this, and a table may have millions.
	plain := cell == "" || cell[0] >= '0' && cell[0] <= '9' || cell[0] >= 'a' && cell[0] <= 'z'
	if !plain && formula.MatchString(cell) && !number.MatchString(cell) {
		cell = "'" + cell
	}
	return strings.ToValidUTF8(cell, "\uFFFD")
}
