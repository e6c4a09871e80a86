package engine

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

func TestTheHistoryIsAsLongAsNodesAreAway(t *testing.T) {
	for event, want := range map[string][2]int{
		"churn: {}":                              {30, 150},
		"half_open: {full: 1}":                   {40, 100},
		"{at: 1m, for: 3s, crash: {light: 2}}":   {19, 40},
		"{for: 200s, partition: {light: 2}}":     {200, 250},
		"crash: {light: 2}":                      {5000, 5016},
		"churn: {share: 1}":                      {5000, 5016},
		"churn: {share: 0.5, every: 100ms}":      {5000, 5016},
		"{for: 9s, crash: {full: 1}}, churn: {}": {30, 150},
	} {
		s := corner(t, "history-growth", "phases=[{blocks: 5000, events: ["+event+"]}]")
		if history := prepare(t, s, onDiscrete).Plan.History; history < want[0] || history > want[1] {
			t.Errorf("%s: the history is %d, want %v", event, history, want)
		}
	}
}

func TestAShortHistoryLosesNoVerdict(t *testing.T) {
	for name, phase := range map[string]string{
		"churn":     "events: [churn: {}]",
		"withheld":  "attacks: [withhold], events: [churn: {share: 0.1}]",
		"half open": "events: [half_open: {full: 1, light: 3}]",
		"outages":   "events: [{for: 20s, crash: {full: 2}}, {at: 22s, for: 20s, crash: {light: 2}}]",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const blocks = 150
			var final, mostOpen int
			options := Options{Engine: Discrete, OnBlock: func(collector.Block) { final++ }}
			run := prepare(t, corner(t, "history-growth", fmt.Sprintf("phases=[{blocks: %d, %s}]", blocks, phase)), options)
			run.options.OnTruth = func(collector.Truth) { mostOpen = max(mostOpen, len(run.Collector.Blocks())) }
			got := must(run.Play(t.Context())).Phases[0]
			if got.Light.Undecided+got.Full.Undecided+got.Light.FalseAlarms > 0 || final != blocks {
				t.Errorf("with a history of %d: %+v, %+v", run.Plan.History, got.Light, got.Full)
			}
			if mostOpen > run.Plan.History+30 {
				t.Errorf("with a history of %d, the collector held %d blocks", run.Plan.History, mostOpen)
			}
		})
	}
}

// Bytes stand in for time, which no test measures.
func TestCatchingUpGrowsWithTheBlocksAndNoFaster(t *testing.T) {
	t.Parallel()
	synced := func(blocks int) float64 {
		s := corner(t, "history-growth", "route=direct", "nodes.light=3", fmt.Sprintf("phases=[{blocks: %d, events: [crash: {full: 2}]}]", blocks))
		return float64(traffic(play(t, s, onDiscrete), report.LightNode, "sync").Sent)
	}
	// Growth with the square would give 9. Below some hundreds of blocks, the producer has told the full
	// nodes all before a light node is asked. That step, to one copy from each, is no growth.
	if growth := synced(1800) / synced(600); growth > 4.5 {
		t.Errorf("three times the blocks take %.1f times the bytes", growth)
	}
}
