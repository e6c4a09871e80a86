package bundle

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
)

// traceHeader names a trace's columns. No cell holds users' text, so none needs quotes.
const traceHeader = "sent_ms,received_ms,from,to,message,slot,group,bytes,duplicate\n"

// Trace streams a row for each message of a run into a CSV file.
type Trace struct {
	path string
	file *os.File
	// packer is nil unless the file is compressed.
	packer *gzip.Writer
	rows   *bufio.Writer
	row    []byte
}

// CreateTrace replaces a file, and compresses it if its name ends in .gz.
func CreateTrace(path string) (*Trace, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	t := &Trace{path: path, file: file}
	var w io.Writer = file
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		t.packer, _ = gzip.NewWriterLevel(file, gzip.BestSpeed) // the level is valid
		w = t.packer
	}
	t.rows = bufio.NewWriterSize(w, 256<<10)
	_, _ = t.rows.WriteString(traceHeader) // a failure stays with the writer
	return t, nil
}

// Add writes a row. After an error it writes no more.
func (t *Trace) Add(m discrete.Message) error {
	row := appendMilliseconds(t.row[:0], m.Sent)
	row = appendMilliseconds(append(row, ','), m.Received)
	for _, name := range []string{m.From, m.To, m.Kind} {
		row = append(append(row, ','), name...)
	}
	// No cell is empty. A large run begins with so many rows about no block that DuckDB would take these columns for text.
	row = strconv.AppendUint(append(row, ','), m.Slot, 10)
	row = strconv.AppendInt(append(row, ','), int64(m.Group), 10)
	row = strconv.AppendInt(append(row, ','), int64(m.Bytes), 10)
	row = strconv.AppendBool(append(row, ','), m.Duplicate)
	t.row = append(row, '\n')
	_, err := t.rows.Write(t.row)
	return err
}

// appendMilliseconds always writes three decimals, or a reader that guesses types from the first rows might take whole numbers.
func appendMilliseconds(b []byte, d time.Duration) []byte {
	micro := d.Round(time.Microsecond).Microseconds()
	b = strconv.AppendInt(b, micro/1000, 10)
	return append(b, '.', byte('0'+micro/100%10), byte('0'+micro/10%10), byte('0'+micro%10))
}

// Close ends the file, and returns the first error in writing it.
func (t *Trace) Close() error {
	err := t.rows.Flush()
	if t.packer != nil {
		err = cmp.Or(err, t.packer.Close())
	}
	if err = cmp.Or(err, t.file.Close()); err != nil {
		return fmt.Errorf("the trace %s is not whole: %w", t.path, err)
	}
	return nil
}
