package bundle

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"os"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/report"
)

// VerdictsFile has a row for each node and block.
const VerdictsFile = "verdicts.csv"

// The columns that plots read back, besides the times.
const (
	roleColumn        = "role"
	phaseColumn       = "phase"
	sparedColumn      = "spared"
	joinedLaterColumn = "joined_later"
	stakeColumn       = "stake"
)

func timeColumn(t figures.Time) string { return t.Column + "_ms" }

func verdictRow(v collector.NodeVerdict) Row {
	row := Row{
		Text("node", v.Node), Text(roleColumn, string(v.Role)), Text("class", v.Class), Text("region", v.Region),
		Count("slot", v.Slot), Text(phaseColumn, v.Phase), Bool(sparedColumn, v.Spared),
		Text("verdict", string(v.Verdict)), Text("reason", string(v.Reason)),
	}
	for _, t := range figures.Times {
		cell := Cell{Column: timeColumn(t), since: t.Since}
		if ms, timed := v.Milliseconds(t); timed {
			// Always with decimals: a reader that guesses types from the first rows must not take these for whole numbers.
			cell.Value = strconv.FormatFloat(ms, 'f', 3, 64)
		}
		row = append(row, cell)
	}
	row = append(row, Since(stakeRelease, If(v.Role != report.Ledger, Number(stakeColumn, v.Stake)))...)
	return append(row, Optional("bytes", v.Bytes),
		Bool("fooled", v.Fooled), Bool("false_alarm", v.FalseAlarm), Bool("late", v.Late), Bool(joinedLaterColumn, v.JoinedLater))
}

// verdictLog streams the rows to a hidden file. Their last column, partial, is known only when the run has ended.
type verdictLog struct {
	scratch *os.File
	buffer  *bufio.Writer
	rows    *rowWriter
	// quoted says that some cell is.
	quoted bool
}

func newVerdictLog(dir *outdir.Dir) (*verdictLog, error) {
	scratch, err := dir.Scratch()
	if err != nil {
		return nil, err
	}
	l := &verdictLog{scratch: scratch, buffer: bufio.NewWriterSize(scratch, 64<<10)}
	l.rows = newRowWriter(l, verdictRow(collector.NodeVerdict{}))
	return l, nil
}

// Write takes the text of the rows.
func (l *verdictLog) Write(text []byte) (int, error) {
	l.quoted = l.quoted || bytes.ContainsRune(text, '"')
	return l.buffer.Write(text)
}

func (l *verdictLog) add(v collector.NodeVerdict) { l.rows.add(verdictRow(v)) }

// copyTo writes the whole table.
func (l *verdictLog) copyTo(w io.Writer, partial bool) error {
	if err := cmp.Or(l.rows.flush(), l.buffer.Flush()); err != nil {
		return err
	}
	if _, err := l.scratch.Seek(0, io.SeekStart); err != nil {
		return err
	}
	ending := []byte("," + partialColumn + "\n")
	if l.quoted {
		// DuckDB takes a file to have no quotes if its first rows have none, and then fails on a later phase's name.
		ending = []byte(`,"` + partialColumn + "\"\n")
	}
	rowEnding := []byte("," + strconv.FormatBool(partial) + "\n")
	quotes := 0
	var row []byte
	return EachLine(l.scratch, func(line []byte) error {
		quotes += bytes.Count(line, []byte(`"`))
		row = append(row[:0], line...)
		// Within quotes, the line break is part of a name.
		if quotes%2 == 0 {
			row = append(row[:len(row)-1], ending...)
			ending = rowEnding
		}
		_, err := w.Write(row)
		return err
	})
}

func (l *verdictLog) discard() {
	_ = l.scratch.Close()
	_ = os.Remove(l.scratch.Name())
}
