package bundle

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/report"
)

// readArrivals reads one time from a stored VerdictsFile. It refuses rows that are not those of the report,
// since a file that was cut off or filtered would give other shares.
func readArrivals(path string, groups []figures.Group, t figures.Time) (groupArrivals, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r := newArrivalsReader(groups, t)
	if err := r.read(file); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w; the command in %s writes it again", path, err, ScenarioFile)
	}
	return r.all, nil
}

// verdictsDue counts the rows of a group whose nodes are timed.
func verdictsDue(g figures.Group, t figures.Time) (rows int64) {
	if isTimed(t, report.LightNode) {
		rows += g.Light.Verdicts()
	}
	if isTimed(t, report.FullNode) {
		rows += g.Full.Decoded + g.Full.Unchecked + g.Full.Stalled + g.Full.Fraud + g.Full.Undecided
	}
	if isTimed(t, report.Ledger) && g.Oracle != nil {
		rows += int64(g.Blocks)
	}
	return rows
}

type arrivalsReader struct {
	groups []figures.Group
	time   figures.Time
	all    groupArrivals
	// byCell finds groups by their name in the file, where two may look alike, such as =a and '=a.
	byCell map[groupKey][]awaited
}

// awaited is a group, and how many rows the report has for it.
type awaited struct {
	*arrivals
	rows int64
}

func newArrivalsReader(groups []figures.Group, t figures.Time) *arrivalsReader {
	r := &arrivalsReader{groups: groups, time: t, all: groupArrivals{}, byCell: map[groupKey][]awaited{}}
	for _, g := range groups {
		key := groupKey{outdir.ReadBack(g.Phase), g.Spared}
		r.byCell[key] = append(r.byCell[key], awaited{r.all.of(g.Phase, g.Spared), verdictsDue(g, t)})
	}
	return r
}

// verdictCells are those of a row that a curve needs.
type verdictCells struct{ role, phase, spared, joinedLater, ms, stake string }

func (r *arrivalsReader) read(file io.Reader) error {
	rows := csv.NewReader(bufio.NewReaderSize(file, 64<<10))
	rows.ReuseRecord = true
	header, err := rows.Read()
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	names := []string{roleColumn, phaseColumn, sparedColumn, joinedLaterColumn, timeColumn(r.time)}
	if isByStake(r.time) {
		names = append(names, stakeColumn)
	}
	var at []int
	for _, name := range names {
		i := slices.Index(header, name)
		if i < 0 {
			return fmt.Errorf("it has no column %s", name)
		}
		at = append(at, i)
	}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return r.check()
		}
		if err != nil {
			return err
		}
		cells := verdictCells{row[at[0]], row[at[1]], row[at[2]], row[at[3]], row[at[4]], "1"}
		if isByStake(r.time) {
			cells.stake = row[at[5]]
		}
		if err := r.add(cells); err != nil {
			line, _ := rows.FieldPos(0)
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func (r *arrivalsReader) add(row verdictCells) error {
	if !isTimed(r.time, report.Role(row.role)) {
		return nil
	}
	ms, err := strconv.ParseFloat(cmp.Or(row.ms, "0"), 64)
	if err != nil || !(ms >= 0) || math.IsInf(ms, 1) {
		return fmt.Errorf("%s is %.40q, which is no time", timeColumn(r.time), row.ms)
	}
	weight, err := strconv.ParseFloat(row.stake, 64)
	if err != nil || !scenario.IsStake(weight) {
		return fmt.Errorf("%s is %.40q, which no node can have", stakeColumn, row.stake)
	}
	for _, g := range r.byCell[groupKey{row.phase, isTrue(row.spared)}] {
		if g.due+g.absent < g.rows {
			g.add(isTrue(row.joinedLater), weight, ms, row.ms != "")
			return nil
		}
	}
	return fmt.Errorf("%s has fewer verdicts in the phase %.80q", ReportFile, row.phase)
}

// isTrue takes any case, since a spreadsheet that saves the file changes that.
func isTrue(cell string) bool { return strings.EqualFold(cell, "true") }

func (r *arrivalsReader) check() error {
	for _, g := range r.groups {
		got := r.all.of(g.Phase, g.Spared)
		if rows, want := got.due+got.absent, verdictsDue(g, r.time); rows != want {
			return fmt.Errorf("it has %d of the %d verdicts that %s counts in %q", rows, want, ReportFile, g.Name())
		}
		if err := r.checkTimes(got, g); err != nil {
			return err
		}
	}
	return nil
}

func (r *arrivalsReader) checkTimes(got *arrivals, g figures.Group) error {
	if isByStake(r.time) {
		return checkStake(got, g)
	}
	if want := cmp.Or(*r.time.In(&g.Times), &report.Percentiles{}).Count; got.came != want {
		return fmt.Errorf("it has %d values of %s in %q, and %s has %d", got.came, timeColumn(r.time), g.Name(), ReportFile, want)
	}
	return nil
}
