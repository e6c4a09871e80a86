package engine

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// repeats plays a scenario on the model with the seeds from 1 on.
func repeats(t *testing.T, s *scenario.Scenario, seeds int) (all []collector.Repeat) {
	for seed := range uint64(seeds) {
		s.Seed = new(seed + 1)
		var counter collector.TrialCounter
		run := prepare(t, s, Options{Engine: "model", OnBlock: counter.Add})
		counter = collector.TrialCounter{Scenario: s, Layout: run.Plan.Scheme, Sampling: run.Plan.Sampling.Plan}
		report := must(run.Play(t.Context()))
		all = append(all, collector.Repeat{Report: report, Trials: counter.Trials})
	}
	return all
}

// Of 200 intervals at 95%, fewer than 180 cover with odds of 0.1%; at 80%, as many do with odds of 0.01%.
func TestIntervalsCoverTheRateOverSeeds(t *testing.T) {
	const attacks, smallTree = "phases.0.attacks=", "tree={k: 64}"
	for name, sets := range map[string][]string{
		"half of the blocks stall":  nil,
		"a few blocks decode":       {smallTree, "sampling.count=2", attacks + "[withhold: {pattern: random, fraction: 0.36}]"},
		"a few blocks stall":        {smallTree, attacks + "[withhold: {pattern: random, fraction: 0.23}]"},
		"few blocks":                {smallTree, "phases.0.blocks=3", attacks + "[withhold: {pattern: random, fraction: 0.27}]"},
		"an upper layer":            {smallTree, "sampling.count=3", attacks + "[withhold: {layer: 1, pattern: random, count: 6}]"},
		"fraud that samples reveal": {smallTree, "nodes.light=14", "sampling.count=10", attacks + "[miscode, withhold: {pattern: all, from: full}]"},
		"disclosure":                {smallTree, "sampling.count=10", attacks + "[withhold, disclose: {to: 1}]"},
		"independent verdicts":      {smallTree, "sampling.count=10", attacks + "[withhold]"},
	} {
		if quick := name == "few blocks"; !quick && !long.Run() {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			runs := repeats(t, corner(t, "narrow-interval", sets...), 200)
			rate := collector.Pool(runs)[0].Detection.Rate
			covers := func(d report.Detection) int {
				if d.Low <= rate && rate <= d.High {
					return 1
				}
				return 0
			}
			single, pooled := 0, 0
			for i, run := range runs {
				single += covers(run.Report.Phases[0].Detection)
				if i%2 == 1 {
					pooled += covers(collector.Pool(runs[i-1 : i+1])[0].Detection)
				}
			}
			if single < 180 || pooled < 88 || rate == 0 || rate == 1 {
				t.Errorf("the rate %.3f is in %d of 200 intervals, and in %d of 100 pooled ones", rate, single, pooled)
			}
		})
	}
}

func TestIndependentVerdictsKeepWilsonsInterval(t *testing.T) {
	for _, attacks := range []string{
		"", "withhold", "withhold: {layer: 2}", "miscode", "withhold: {pattern: random, fraction: 0.5}", "withhold: {pattern: random, count: 31}",
		"withhold: {pattern: random, fraction: 0.3, from: full}", "withhold: {pattern: all}, disclose: {to: 10}", "withhold, disclose: {to: 0}",
	} {
		runs := repeats(t, corner(t, "narrow-interval", "sampling.count=3", "phases.0.attacks=["+attacks+"]"), 2)
		single, pooled := runs[0].Report.Phases[0], collector.Pool(runs)[0]
		for d, light := range map[*report.Detection]report.Light{&single.Detection: single.Light, &pooled.Detection: pooled.Light} {
			if low, high := sampling.Wilson(light.Rejected, light.Verdicts()); d.Low != low || d.High != high || d.ByBlock {
				t.Errorf("%s: %+v, want %v to %v", attacks, *d, low, high)
			}
		}
	}
}

func TestAFaultThatHitsWholeBlocksWidensTheInterval(t *testing.T) {
	d := play(t, parse(t, small, "nodes.light=30", "phases.0={blocks: 4, events: [{at: 60ms, for: 10s, partition: {light: 30}}]}"), onDiscrete).Phases[0].Detection
	// Wilson's for one block in four, and not for 30 verdicts in 120.
	if low, high := sampling.Wilson(1, 4); d.Rate != 0.25 || !d.ByBlock || d.Low > low+1e-9 || d.High < high-1e-9 {
		t.Errorf("%+v", d)
	}
}

// Sweeps of the first release kept no scatter, and still merge.
func TestRunsWithoutAScatterArePooledByBlockUnlessTheyAreAlike(t *testing.T) {
	for attacks, byBlock := range map[string]bool{"withhold": false, "withhold: {pattern: random, fraction: 0.2}": true} {
		runs := repeats(t, corner(t, "narrow-interval", "phases.0.attacks=["+attacks+"]"), 2)
		for _, run := range runs {
			run.Trials[0].Scatter = collector.Scatter{}
		}
		if d := collector.Pool(runs)[0].Detection; d.ByBlock != byBlock || d.High-d.Low > 0.2 != byBlock {
			t.Errorf("%s: %+v", attacks, d)
		}
	}
}
