package engine

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

const amongSybils = `
seed: 7
tree: {k: 32, rate: 0.5, q: 4, layers: 2}
route: custody
custody: {groups: 8, per_node: 2}
nodes: {light: 30, full: 1}
sampling: {strategy: custody}
network: {topology: {peers: 8}}
phases:
  - {name: crowded, attacks: [sybils: {nodes: 300, groups: [3]}]}
  - {name: gone}
`

func claimedGroup(t *testing.T, r *report.Report) report.SybilGroup {
	t.Helper()
	for _, g := range r.Phases[0].Sybils.Groups {
		if g.Claimed {
			return g
		}
	}
	t.Fatalf("no group is claimed in:\n%s", text(r))
	return report.SybilGroup{}
}

func meanKeepers(g report.SybilGroup) float64 {
	var links, nodes int64
	for honest, count := range g.HonestKeepers {
		links = links + int64(honest)*count
		nodes = nodes + count
	}
	return float64(links) / float64(nodes)
}

func TestSybilsCostTheirGroupItsKeepersUntilTheyLeave(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, options Options) {
		r := play(t, parse(t, amongSybils), options)
		crowded := r.Phases[0]
		gone := r.Phases[1]
		group := claimedGroup(t, r)
		if group.Group != 3 || group.Missed == 0 || group.Missed > crowded.Light.FalseAlarms || crowded.Light.Fooled != 0 ||
			crowded.Light.Verdicts() != 30 || gone.Light.Accepted != 30 || gone.Sybils != nil {
			t.Errorf("got:\n%s", text(r))
		}
	})
}

func TestMoreSybilsLeaveFewerHonestKeepers(t *testing.T) {
	var means []float64
	for _, sybils := range []int{1, 30, 1000} {
		set := fmt.Sprint("phases=[{attacks: [sybils: {groups: [3], nodes: ", sybils, "}]}]")
		means = append(means, meanKeepers(claimedGroup(t, play(t, parse(t, amongSybils, "nodes.light=100", "network.topology.peers=16", set), onDiscrete))))
	}
	if t.Log(means); means[1] > 0.8*means[0] || means[2] > 0.5*means[1] {
		t.Errorf("a node has %v links to honest keepers", means)
	}
}
