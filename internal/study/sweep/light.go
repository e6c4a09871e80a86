package sweep

import (
	"math"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// PooledPhase is the figures of one phase over a point's runs.
type PooledPhase struct {
	collector.Pooled
	// FooledShare and FalseAlarmShare are of each run's verdicts. They have no runs where there are no light nodes.
	FooledShare     collector.Range `json:"fooled_share,omitzero"`
	FalseAlarmShare collector.Range `json:"false_alarm_share,omitzero"`
	// Sampled is nil where light nodes were not timed.
	Sampled *Sampled `json:"sampled_99,omitempty"`
}

// Sampled is the time until 99% of all light nodes have their samples, in milliseconds.
type Sampled struct {
	// Never counts the runs in which fewer got them. There are no times then: those of the other runs would flatter.
	Never int `json:"never_runs"`
	// AtMost says that some run's time is only an upper bound.
	AtMost     bool            `json:"at_most"`
	WithBuild  collector.Range `json:"with_build_ms,omitzero"`
	AfterBuild collector.Range `json:"after_build_ms,omitzero"`
}

// Cost is what one block costs one light node, over all phases of a point's runs.
type Cost struct {
	Samples collector.Range `json:"samples,omitzero"`
	// Received and Sent count all messages. They have no runs where no bytes were moved.
	Received collector.Range `json:"received_bytes,omitzero"`
	Sent     collector.Range `json:"sent_bytes,omitzero"`
}

func poolPhases(runs []collector.Repeat) (phases []PooledPhase) {
	for _, pooled := range collector.Pool(runs) {
		phases = append(phases, poolLight(pooled, runs))
	}
	return phases
}

func poolLight(pooled collector.Pooled, runs []collector.Repeat) PooledPhase {
	p := PooledPhase{Pooled: pooled}
	var sampled Sampled
	for _, run := range runs {
		for _, g := range figures.Groups(run.Report) {
			due := g.Light.Verdicts()
			if g.Phase != pooled.Phase || g.Spared != pooled.Spared || due == 0 {
				continue
			}
			p.FooledShare.Add(float64(g.Light.Fooled) / float64(due))
			p.FalseAlarmShare.Add(float64(g.Light.FalseAlarms) / float64(due))
			if run.Report.Overhead == nil {
				continue // an engine that moves no bytes takes no time
			}
			ms, exact := timeUntil99(g.Times.Samples, due)
			if math.IsInf(ms, 1) {
				sampled.Never++
				continue
			}
			sampled.AtMost = sampled.AtMost || !exact
			sampled.WithBuild.Add(ms)
			sampled.AfterBuild.Add(max(0, ms-buildTime(run.Report)))
		}
	}
	switch {
	case sampled.Never > 0:
		p.Sampled = &Sampled{Never: sampled.Never}
	case sampled.WithBuild.Runs > 0:
		p.Sampled = &sampled
	}
	return p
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

// buildTime is in milliseconds.
func buildTime(r *report.Report) float64 {
	if r.Compute == nil {
		return 0
	}
	return 1000 * r.Compute.Build
}

func poolCost(runs []collector.Repeat) (c Cost) {
	for _, run := range runs {
		if run.Report.Oracle != nil {
			continue
		}
		c.Samples.Add(float64(run.Report.Samples))
		if bytes, moved := lightTraffic(run.Report); moved {
			c.Received.Add(bytes.Received)
			c.Sent.Add(bytes.Sent)
		}
	}
	return c
}

// lightTraffic is per node and block. It divides by the verdicts due, so that nodes which join late do not dilute it.
func lightTraffic(r *report.Report) (bytes collector.MeanBytes, moved bool) {
	var due, received, sent int64
	for _, g := range figures.Groups(r) {
		due += g.Light.Verdicts()
	}
	for _, t := range r.Traffic {
		if t.Role == report.LightNode {
			received, sent = received+t.Received, sent+t.Sent
		}
	}
	return collector.MeanBytes{Received: float64(received) / float64(due), Sent: float64(sent) / float64(due)}, due > 0 && received+sent > 0
}
