package sweep

import (
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
)

// A log is a header line and then, for each run, its events and one record line.
// The journal is a log in the order in which runs ended, and events.jsonl the same in the order of the grid.

var (
	headerTag = bundle.Tag{Type: "sweep"}
	recordTag = bundle.Tag{Type: "run"}

	errNoSweep = errors.New("holds no sweep")
	errDamaged = errors.New("damaged line")
)

type header struct {
	bundle.Tag
	Format int         `json:"format"`
	Shard  Shard       `json:"shard"`
	Sweep  *Definition `json:"sweep"`
}

func newHeader(d *Definition, shard Shard) header { return header{headerTag, bundle.Format, shard, d} }

// record is a run that ended.
type record struct {
	bundle.Tag
	collector.Repeat
	// Measured is set in a bisection, whose header cannot know it.
	Measured *Measured `json:"measured_compute,omitempty"`
	// lines are the run's events and the record's own line. They are nil if no log was kept.
	lines *io.SectionReader
}

// log is the whole runs at the start of a file.
type log struct {
	header
	records map[int]record
	// length is how many bytes they take.
	length int64
}

// readLog stops without an error at a line that is torn or damaged. It reads from the file again later.
func readLog(file *os.File) (*log, error) {
	l := &log{records: map[int]record{}}
	var offset int64
	err := bundle.EachLine(io.NewSectionReader(file, 0, 1<<62), func(line []byte) error {
		offset += int64(len(line))
		switch {
		case l.length == 0:
			l.length = offset
			return l.readHeader(line)
		case recordTag.Starts(line):
			r := record{lines: io.NewSectionReader(file, l.length, offset-l.length)}
			if json.Unmarshal(line, &r) != nil || !l.expects(r) || r.recallAttacks() != nil {
				return errDamaged
			}
			l.records[r.Run], l.length = r, offset
			if r.Measured != nil && l.Sweep.Measured != nil {
				point, _ := l.Sweep.locate(r.Run)
				l.Sweep.Measured[point] = *r.Measured
			}
		case !json.Valid(line):
			return errDamaged
		}
		return nil
	})
	switch {
	case err == nil && l.length == 0:
		err = errNoSweep
	case errors.Is(err, errDamaged):
		err = nil
	}
	return l, err
}

func (l *log) readHeader(line []byte) error {
	err := json.Unmarshal(line, &l.header)
	switch {
	case l.Tag != headerTag:
		return errNoSweep
	case l.Format != bundle.Format:
		return bundle.CheckFormat(l.Format)
	case err != nil || l.Sweep == nil || l.Sweep.checkSize() != nil || !l.Shard.valid():
		return errNoSweep
	}
	return nil
}

func (l *log) expects(r record) bool {
	return l.holdsRun(r.Run) && r.Report != nil && r.Report.Seed == l.Sweep.seed(r.Run)
}

func (h header) holdsRun(run int) bool {
	if run < 1 || run > h.Sweep.runs() {
		return false
	}
	if h.Sweep.Bisect == nil {
		return h.Shard.holds(run)
	}
	point, _ := h.Sweep.locate(run)
	return h.holdsRow(point / h.Sweep.pointsPerRow())
}

// holdsRow keeps a bisection's variations with their point, whose limit guides them.
func (h header) holdsRow(row int) bool {
	gridPoint, _ := h.Sweep.row(row)
	return h.Shard.holds(gridPoint + 1)
}

// bisections lists the rows that the shard searches.
func (h header) bisections() (rows []int) {
	for row := range h.Sweep.rows() {
		if h.holdsRow(row) {
			rows = append(rows, row)
		}
	}
	return rows
}

// missing counts the runs that have not ended. Of a bisection it knows only the next ones.
func (l *log) missing() int {
	if l.Sweep.Bisect != nil {
		return len(slices.Collect(l.bisector().wanted()))
	}
	return l.Shard.share(l.Sweep.runs()) - len(l.records)
}

// ordered returns the records in the order of the grid.
func (l *log) ordered() (records []record) {
	for _, run := range slices.Sorted(maps.Keys(l.records)) {
		records = append(records, l.records[run])
	}
	return records
}

func (l *log) write(w io.Writer) error {
	if err := json.NewEncoder(w).Encode(l.header); err != nil {
		return err
	}
	for _, r := range l.ordered() {
		if _, err := io.CopyN(w, io.NewSectionReader(r.lines, 0, r.lines.Size()), r.lines.Size()); err != nil {
			return err
		}
	}
	return nil
}
