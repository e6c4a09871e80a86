package sweep

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

// Result is what a sweep found. It holds no time of day, so equal runs give equal bytes.
type Result struct {
	Format int `json:"format"`
	*Definition
	Shard Shard `json:"shard"`
	// Passed says that every run of the shard ended and passed. A run of a bisection may fail its expectations.
	Passed bool `json:"passed"`
	// Partial says that runs of the sweep are absent, be it only those of other shards.
	Partial bool `json:"partial"`
	// Missing counts the shard's runs that have not ended.
	Missing int `json:"missing_runs"`
	// Limits has those that a bisection has found.
	Limits []Limit `json:"limits,omitzero"`
	Points []Point `json:"points"`
	Runs   []Run   `json:"runs"`
}

// Point is the pooled repeats of one point. Values follow the order of the columns.
type Point struct {
	Values []string           `json:"values"`
	Phases []collector.Pooled `json:"phases"`
	// Overhead is empty where no bytes were moved.
	Overhead collector.PooledOverhead `json:"overhead,omitempty"`
	Cost     Cost                     `json:"light_cost,omitzero"`

	run report.Run // the first
}

// Run is one repeat of one point.
type Run struct {
	Number  int            `json:"run"`
	Values  []string       `json:"values"`
	Repeat  int            `json:"repeat"`
	Seed    uint64         `json:"seed"`
	Command string         `json:"command"`
	Report  *report.Report `json:"report"`
}

func (l *log) result() *Result {
	d := l.Sweep
	r := &Result{Format: bundle.Format, Definition: d, Shard: l.Shard, Missing: l.missing(), Points: []Point{}, Runs: []Run{}}
	r.Partial = len(l.records) < d.runs()
	if d.Bisect != nil {
		r.Limits = l.limits()
		r.Partial = len(r.Limits) < d.rows()
	}
	repeats := map[int][]collector.Repeat{}
	for _, record := range l.ordered() {
		point, repeat := d.locate(record.Run)
		repeats[point] = append(repeats[point], record.Repeat)
		r.Runs = append(r.Runs, Run{record.Run, d.values(point), repeat, record.Report.Seed, d.replay(record.Run), record.Report})
	}
	r.Passed = r.Missing == 0 && len(r.Failed()) == 0
	for _, point := range slices.Sorted(maps.Keys(repeats)) {
		runs := repeats[point]
		r.Points = append(r.Points, Point{d.values(point), collector.Pool(runs), collector.PoolOverhead(runs), poolCost(runs), runs[0].Report.Run})
	}
	return r
}

// Failed lists the runs that ended and did not pass. In a bisection, those are the runs whose figures cannot be trusted.
func (r *Result) Failed() []Run {
	return slices.DeleteFunc(slices.Clone(r.Runs), func(run Run) bool {
		return run.Report.Passed || r.Bisect != nil && len(run.Report.Warnings) == 0
	})
}

// mostNamed is how many of the failed runs are spelled out.
const mostNamed = 10

// verdict says whether the sweep passed, and if not, why.
func (r *Result) verdict() (lines []string) {
	if len(r.Runs) == 0 && r.Missing == 0 {
		return []string{fmt.Sprintf("shard %s has nothing to run, since the sweep has fewer parts; 'pcmtnet sweep merge' still needs it", r.Shard)}
	}
	failed := r.Failed()
	for _, run := range failed[:min(len(failed), mostNamed)] {
		point, _ := r.locate(run.Number)
		for _, line := range table.Verdict(run.Report) {
			lines = append(lines, fmt.Sprintf("run %d, %s: %s", run.Number, r.describe(point), line))
		}
	}
	if len(failed) > 0 {
		lines = append(lines, fmt.Sprintf("FAILED: %d of %d runs", len(failed), len(r.Runs)))
	}
	if r.Bisect != nil {
		lines = append(lines, r.limitsVerdict()...)
	} else if r.Missing > 0 {
		lines = append(lines, fmt.Sprintf("PARTIAL: %d of %d runs have not ended, and are left out", r.Missing, r.Missing+len(r.Runs)))
	}
	if r.Shard != Whole {
		lines = append(lines, fmt.Sprintf("this is only shard %s; 'pcmtnet sweep merge' joins the parts", r.Shard))
	}
	if r.Passed && r.Bisect == nil {
		all := report.Report{Passed: true}
		for _, run := range r.Runs {
			all.Phases = append(all.Phases, run.Report.Phases...)
		}
		lines = append(lines, table.Verdict(&all)...)
	}
	return lines
}

// cell is the figures of one phase at one point. It has no phase where it stands for the point's whole runs.
type cell struct {
	Point
	collector.Pooled
}

func (c cell) phase() string { return figures.Group{Phase: c.Phase, Spared: c.Spared}.Name() }

// timeout is that of samples, in seconds.
func (c cell) timeout() float64 { return c.run.Timing.SampleTimeout }

// heading follows the word "phase", which is how unnamed phases start.
func (c cell) heading() string { return strings.TrimPrefix(c.phase(), "phase ") }

func (r *Result) cells() (cells []cell) {
	for _, point := range r.Points {
		for _, pooled := range point.Phases {
			cells = append(cells, cell{point, pooled})
		}
	}
	return cells
}

// wholeRuns has a cell for each point that has some figure.
func (r *Result) wholeRuns(has func(cell) bool) (cells []cell) {
	for _, point := range r.Points {
		if c := (cell{Point: point}); has(c) {
			cells = append(cells, c)
		}
	}
	return cells
}

// byPhase groups the cells, in the order in which phases first appear.
func (r *Result) byPhase() (phases [][]cell) { return groupBy(r.cells(), cell.phase) }

func groupBy[T any](items []T, key func(T) string) (groups [][]T) {
	places := map[string]int{}
	for _, item := range items {
		place, known := places[key(item)]
		if !known {
			place, groups = len(groups), append(groups, nil)
			places[key(item)] = place
		}
		groups[place] = append(groups[place], item)
	}
	return groups
}
