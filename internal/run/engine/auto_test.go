package engine

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const autoNetwork = `
seed: 1
route: custody
payload: {random: 2666496}
custody: {copies: 1}
nodes: {light: 100, full: 10}
sampling: {confidence: 0.997}
timing: {sample_timeout: 30s}
network:
  topology: {group_links: 6}
  light: {down: 50Mbit, up: 15Mbit}
  producer: {down: 100Mbit, up: 50Mbit}
phases: [{blocks: 1}]
`

func TestTheSearchedShapeIsNoSlowerOnGroupsThanAPlainOne(t *testing.T) {
	for _, name := range []string{"prpcmt", "rspcmt"} {
		measure := func(shape string) (milliseconds float64, bytes int64) {
			tree := fmt.Sprintf("tree={scheme: %s, %s}", name, shape)
			result := play(t, parse(t, autoNetwork, tree), Options{Engine: Discrete})
			for _, traffic := range result.Traffic {
				if traffic.Role == report.LightNode {
					bytes += traffic.Received
				}
			}
			return result.Phases[0].Times.Samples.P99, bytes
		}
		took, received := measure("auto: true")
		plainTook, plainReceived := measure("k: 256")
		if took > plainTook || received > plainReceived {
			t.Errorf("%s: %.0f ms and %d bytes, where k 256 takes %.0f ms and %d", name, took, received, plainTook, plainReceived)
		}
	}
}

func searchedShape(t *testing.T, sets ...string) scheme.Spec {
	t.Helper()
	p, err := plan.New(parse(t, "{tree: auto, payload: {random: 300KB}, phases: [{}]}", sets...), plan.Setting{})
	if err != nil {
		t.Fatalf("%q: %v", sets, err)
	}
	return p.Scheme.Spec()
}

func TestRoutesWithoutGroupsKeepTheirSearchedShapes(t *testing.T) {
	for _, want := range []scheme.Spec{
		{Scheme: "prpcmt", K: 152, Rate: 0.5, Q: 16, Layers: 2, SymbolSize: 1974},
		{Scheme: "rs2d", K: 1600, Rate: 0.4924592182209911, SymbolSize: 192},
	} {
		for _, set := range []string{"route=direct", "route=relay", "sampling.strategy=custody"} {
			if got := searchedShape(t, "tree.scheme="+want.Scheme, set); got != want {
				t.Errorf("with %s: got %+v, want %+v", set, got, want)
			}
		}
	}
}

func TestTheSearchFollowsWhatAScenarioSaysOfGroups(t *testing.T) {
	usual := []string{"route=custody", "payload.random=2666496"}
	plain := searchedShape(t, usual...)
	for _, set := range []string{
		"custody.groups=1024", "custody.per_node=64", "sampling.count=8", "sampling.strategy=custody", "sampling.tolerate=40",
		"network.classes=[{name: large, share: 100%, groups: 64}]",
	} {
		if searchedShape(t, append(usual, set)...) == plain {
			t.Errorf("%s leaves the shape %+v", set, plain)
		}
	}
	// A tiny block has fewer groups by default, but not fewer than any class keeps.
	searchedShape(t, "route=custody", "payload.random=100", "network.classes=[{name: large, count: 1, groups: 100}]")
}
