package bundle

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"math"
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

// timeOf returns one of figures.Times, or stakeTime.
func timeOf(v collector.NodeVerdict, t figures.Time) (ms float64, timed bool) {
	if isByStake(t) {
		return *cmp.Or(v.ToSamples, new(0.0)), v.ToSamples != nil
	}
	return v.Milliseconds(t)
}

// timeCell always has decimals: a reader that guesses types from the first rows must not take these for whole numbers.
func timeCell(v collector.NodeVerdict, t figures.Time) Cell {
	cell := Cell{Column: timeColumn(t), since: t.Since}
	if ms, timed := timeOf(v, t); timed {
		cell.Value = strconv.FormatFloat(ms, 'f', 3, 64)
	}
	return cell
}

// stakeCell has decimals for the same reason.
func stakeCell(stake float64) Cell {
	if stake == math.Trunc(stake) {
		return Text(stakeColumn, strconv.FormatFloat(stake, 'f', 1, 64))
	}
	return Number(stakeColumn, stake)
}

func verdictRow(v collector.NodeVerdict) Row {
	row := Row{
		Text("node", v.Node), Text(roleColumn, string(v.Role)), Text("class", v.Class), Text("region", v.Region),
		Count("slot", v.Slot), Text(phaseColumn, v.Phase), Bool(sparedColumn, v.Spared),
		Text("verdict", string(v.Verdict)), Text("reason", string(v.Reason)),
	}
	for _, t := range figures.Times {
		row = append(row, timeCell(v, t))
	}
	row = append(row, Since(stakeRelease, If(v.Role != report.Ledger, timeCell(v, stakeTime), stakeCell(v.Stake)))...)
	row = append(row, Since(sybilsRelease, Row{Optional("honest_keepers", v.HonestKeepers)})...)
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
