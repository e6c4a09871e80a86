// Package latencies reads measured delays between regions: a matrix or a list of pairs, as
// CSV or JSON, in milliseconds. The form is told from the content.
//
//	Form    CSV                                      JSON
//	matrix  the names above and to the left          {"europe": {"asia": 240}}, or names beside a list of rows
//	pairs   europe,asia,240, with or without titles  [{"from": "europe", "to": "asia", "ms": 240}]
//
// A matrix runs from each row to each column. A pair given once holds both ways, so a triangle will do. JSON
// may be wrapped, as in {"data": ...}. Saved runs hold the numbers and not the path, so a sweep does not resume
// once they have changed.
package latencies

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/charset"
)

// Table is what a file gives, which need not be every pair.
type Table struct {
	// Regions are in the order in which the file first names them.
	Regions []string

	file string
	// lines has the line of each region's row, or else the first that names it.
	lines  map[string]int
	delays map[pair]delay
}

type pair struct{ from, to string }

type delay struct {
	time time.Duration
	line int
}

// cell is a name or a number as it is written.
type cell struct {
	text string
	line int
}

func newCell(text string, line int) cell {
	return cell{norm.NFC.String(strings.TrimSpace(text)), line}
}

// entry is one pair as it is written.
type entry struct{ from, to, value cell }

// lineError is a fault of the file, which Parse names.
type lineError struct {
	line    int
	message string
}

func errorAt(line int, format string, args ...any) *lineError {
	return &lineError{line, fmt.Sprintf(format, args...)}
}

// Parse reads a file's content. Its errors begin with the file and the line.
func Parse(file string, data []byte) (*Table, error) {
	t := &Table{file: file, lines: map[string]int{}, delays: map[pair]delay{}}
	if fault := t.read(decode(data)); fault != nil {
		return nil, fmt.Errorf("%s:%d: %s", file, fault.line, fault.message)
	}
	return t, nil
}

func decode(data []byte) string {
	encoding := charset.Wide(data)
	if encoding == nil && !utf8.Valid(data) {
		// Excel's plain CSV.
		encoding = charmap.Windows1252
	}
	if encoding != nil {
		data, _ = encoding.NewDecoder().Bytes(data) // they replace what they cannot decode
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
}

func (t *Table) read(text string) (fault *lineError) {
	var entries []entry
	var separator rune
	switch start := strings.TrimSpace(text); {
	case strings.ContainsRune(text, 0):
		return errorAt(1, "this is no text; save the sheet as CSV")
	case strings.HasPrefix(start, "{") || strings.HasPrefix(start, "["):
		entries, fault = readJSON(text)
	default:
		entries, separator, fault = readCSV(text)
	}
	if fault = cmp.Or(fault, checkDecimalMarks(entries, separator)); fault != nil {
		return fault
	}
	for _, e := range entries {
		if fault := cmp.Or(t.addRegion(e.from), t.addRegion(e.to), t.addDelay(e)); fault != nil {
			return fault
		}
	}
	if len(t.delays) == 0 {
		return errorAt(1, "there are no latencies; give a matrix with the regions' names above and to the left, or lines of from, to and milliseconds")
	}
	for _, e := range entries {
		t.lines[e.from.text] = e.from.line
	}
	return t.checkZeros(entries)
}

func (t *Table) addRegion(name cell) *lineError {
	const longestName = 255
	if _, known := t.lines[name.text]; known {
		return nil
	}
	switch {
	case name.text == "":
		return errorAt(name.line, "a region has no name")
	case strings.ContainsFunc(name.text, strictyaml.IsControl):
		return errorAt(name.line, "the name %.60q holds a control character; remove it", name.text)
	case utf8.RuneCountInString(name.text) > longestName:
		return errorAt(name.line, "the name %.60q is longer than %d characters", name.text, longestName)
	}
	t.Regions = append(t.Regions, name.text)
	t.lines[name.text] = name.line
	return nil
}

func (t *Table) addDelay(e entry) *lineError {
	if isBlank(e.value.text) {
		return nil
	}
	took, err := parseMilliseconds(e.value.text)
	if err != nil {
		return errorAt(e.value.line, "from %.60q to %.60q: %v", e.from.text, e.to.text, err)
	}
	key := pair{e.from.text, e.to.text}
	if first, given := t.delays[key]; given {
		return errorAt(e.value.line, "the latency from %.60q to %.60q is also on line %d; keep one of them", key.from, key.to, first.line)
	}
	t.delays[key] = delay{took, e.value.line}
	return nil
}

// checkZeros refuses a triangle whose other half is filled with zeros, which would play as links without delay.
func (t *Table) checkZeros(entries []entry) *lineError {
	for _, e := range entries {
		there, given := t.delays[pair{e.from.text, e.to.text}]
		back := t.delays[pair{e.to.text, e.from.text}]
		if given && there.time == 0 && back.time > 0 {
			return errorAt(there.line, "the latency from %.60q to %.60q is 0, but %v the other way; leave it blank if that holds both ways", e.from.text, e.to.text, back.time)
		}
	}
	return nil
}

// Between returns the latency from one region to another, or else that of the way back.
func (t *Table) Between(from, to string) (time.Duration, error) {
	for _, key := range []pair{{from, to}, {to, from}} {
		if d, given := t.delays[key]; given {
			return d.time, nil
		}
	}
	for _, name := range []string{from, to} {
		if other, found := t.inOtherCase(name); found {
			return 0, fmt.Errorf("%s:%d: %.60q is written %.60q on line %d; write it the same way", t.file, t.lines[name], name, other, t.lines[other])
		}
	}
	return 0, fmt.Errorf("%s:%d: no latency is given between %.60q and %.60q; add it, or choose other regions with shares", t.file, t.lines[from], from, to)
}

// inOtherCase finds a region whose name differs only in capitals.
func (t *Table) inOtherCase(name string) (other string, found bool) {
	for _, region := range t.Regions {
		if region != name && strings.EqualFold(region, name) {
			return region, true
		}
	}
	return "", false
}
