package latencies

import (
	"encoding/csv"
	"errors"
	"regexp"
	"strings"
)

// separatorLine is how a file tells Excel its separator.
var separatorLine = regexp.MustCompile(`(?i)^"?sep=([^"\n\x{fffd}])[^\n]*`)

func readCSV(text string) (entries []entry, separator rune, fault *lineError) {
	if said := separatorLine.FindStringSubmatch(text); said != nil {
		separator = []rune(said[1])[0]
		text = text[len(said[0]):]
	} else {
		separator = guessSeparator(text)
	}
	var rows []row
	for reader := newReader(text, separator); ; {
		record, err := reader.Read()
		if broken, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, separator, errorAt(broken.StartLine, "%v; put quotes around a whole cell, and double those inside it", broken.Err)
		} else if err != nil {
			break
		}
		cells := make(row, len(record))
		for i, field := range record {
			line, _ := reader.FieldPos(i)
			cells[i] = newCell(field, line)
		}
		rows = append(rows, cells)
	}
	entries, fault = readRows(rows)
	return entries, separator, fault
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	// Trimming would swallow the tabs of empty cells.
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

// guessSeparator takes the one that splits the most lines. The comma loses a tie, since it may be in every number.
func guessSeparator(text string) (best rune) {
	most := -1
	for _, separator := range "\t;|," {
		reader := newReader(text, separator)
		reader.LazyQuotes = true
		split := 0
		for record, err := reader.Read(); err == nil; record, err = reader.Read() {
			if len(record) > 1 {
				split++
			}
		}
		if split > most {
			best, most = separator, split
		}
	}
	return best
}
