package engine

import (
	"maps"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
)

func TestAMeshThatComesUpAsksEachPeerForNewsOnce(t *testing.T) {
	const text = `{seed: 1, tree: {k: 16}, payload: {random: 4KB}, route: custody, custody: {groups: 8, per_node: 2}, sampling: {strategy: custody},
nodes: {light: 30, full: 30}, network: {regions: world, topology: {peers: 20}}, timing: {block_time: 60s}, phases: [{}]}`
	asked, announced := map[[2]string]int{}, false
	result := play(t, parse(t, text), Options{Engine: Discrete, OnMessage: func(m discrete.Message) {
		announced = announced || m.Kind == "header"
		if m.Kind == "sync" && !announced {
			asked[[2]string{m.From, m.To}]++
		}
	}})
	if most := slices.Max(slices.Collect(maps.Values(asked))); most != 1 || len(asked) < 200 {
		t.Errorf("%d peers were asked, and one of them %d times", len(asked), most)
	}
	if got := result.Phases[0]; got.Light.Accepted != 30 || got.Full.Decoded != 30 {
		t.Errorf("got %+v and %+v", got.Light, got.Full)
	}
}
