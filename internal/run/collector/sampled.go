package collector

import (
	"cmp"
	"math"

	"github.com/pcmtnet/pcmtnet/report"
)

// Sampled is the time until 99% of all light nodes have their samples, in milliseconds.
type Sampled struct {
	// Never counts the runs in which fewer got them. There are no times then: those of the other runs would flatter.
	Never int `json:"never_runs"`
	// AtMost says that some run's time is only an upper bound.
	AtMost     bool  `json:"at_most"`
	WithBuild  Range `json:"with_build_ms,omitzero"`
	AfterBuild Range `json:"after_build_ms,omitzero"`
}

func poolSampled(runs []played) *Sampled {
	var s Sampled
	for _, run := range runs {
		due := run.Light.Verdicts()
		if due == 0 || run.report.Overhead == nil {
			continue // an engine that moves no bytes takes no time
		}
		ms, exact := timeUntil99(run.Times.Samples, due)
		if math.IsInf(ms, 1) {
			s.Never++
			continue
		}
		building := 1000 * cmp.Or(run.report.Compute, &report.Compute{}).Build
		s.AtMost = s.AtMost || !exact
		s.WithBuild.Add(ms)
		s.AfterBuild.Add(max(0, ms-building))
	}
	switch {
	case s.Never > 0:
		return &Sampled{Never: s.Never}
	case s.WithBuild.Runs > 0:
		return &s
	}
	return nil
}

// timeUntil99 is the 99th percentile of all nodes, where a report has that of the nodes that got there.
// If the report lacks the rank that it takes, the slowest node's time stands in.
func timeUntil99(got *report.Percentiles, all int64) (ms float64, exact bool) {
	rank := func(of int64) int64 { return (of*99 + 99) / 100 }
	switch {
	case got == nil || got.Count < rank(all):
		return math.Inf(1), true
	case rank(got.Count) == rank(all):
		return got.P99, true
	}
	return got.Max, got.Count == rank(all)
}
