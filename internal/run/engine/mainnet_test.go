package engine

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

const manyFullNodes = `{seed: 1, tree: {k: 16}, payload: {random: 4KB}, route: custody, custody: {groups: 8, per_node: 2}, sampling: {strategy: custody},
nodes: {light: 30, full: 30}, network: {regions: world, topology: {peers: 20}}, timing: {block_time: 60s}, phases: [{}]}`

func TestAStalledFullNodeWithManyPeersAsksEightAtATimeAndAllInTurn(t *testing.T) {
	const asker = "full-29"
	atOnce, asked, dialled := map[time.Duration]int{}, map[string]bool{}, map[string]bool{}
	s := parse(t, manyFullNodes, "nodes.light=4", "phases.0.attacks=[withhold]")
	result := play(t, s, Options{Engine: Discrete, OnMessage: func(m discrete.Message) {
		switch {
		case m.From != asker || !strings.HasPrefix(m.To, "full"):
		case m.Kind == "sync" && m.Slot == 0:
			dialled[m.To] = true
		// A reply without symbols is shorter than a block's id.
		case m.Kind == "fetch" && m.Bytes > len(chain.Hash{}):
			atOnce[m.Sent]++
			asked[m.To] = true
		}
	}})
	if most := slices.Max(slices.Collect(maps.Values(atOnce))); most != 8 || len(asked) <= 8 || !maps.Equal(asked, dialled) {
		t.Errorf("it asks up to %d at a time, and %d of its %d full nodes", most, len(asked), len(dialled))
	}
	if got := result.Phases[0].Full; got.Stalled != 30 {
		t.Errorf("got %+v", got)
	}
}

func TestAMeshThatComesUpAsksEachPeerForNewsOnce(t *testing.T) {
	asked, announced := map[[2]string]int{}, false
	result := play(t, parse(t, manyFullNodes), Options{Engine: Discrete, OnMessage: func(m discrete.Message) {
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

func TestMainnetFitsALaptopOnDiscreteAndIsRefusedWithThatAdviceElsewhere(t *testing.T) {
	const laptop = 8e9
	p := must(plan.New(must(scenario.Load(attacks.Registry(), "mainnet", nil)), usualSetting(discreteEngine{})))
	for _, e := range []engine{sim, thin, discreteEngine{}} {
		err := e.needs(p).fit(p, e.name(), Needs{Memory: laptop})
		advised := strings.Contains(fmt.Sprint(err), "GB of memory on the "+e.name()+" engine, and the machine has 8.00 GB; use --engine discrete")
		if fits := e.name() == Discrete; fits != (err == nil) || fits == advised {
			t.Errorf("on %s: got %v", e.name(), err)
		}
	}
}

func TestTheEstimateOfDiscreteFollowsManyFullNodes(t *testing.T) {
	const honest, twentieth = "phases=[{}]", "nodes={light: 450, full: 150}"
	// These are the most MiB that a collection left.
	for _, c := range []struct {
		sets []string
		live float64
	}{
		{[]string{honest}, 2725},
		{nil, 3374},
		{[]string{"nodes={light: 900, full: 300}"}, 441},
		{[]string{honest, twentieth, "gossip.partial=true"}, 232},
	} {
		p := must(plan.New(must(scenario.Load(attacks.Registry(), "mainnet", c.sets)), usualSetting(discreteEngine{})))
		if got := float64(discreteMemory(p) >> 20); got < 0.8*c.live || got > 1.3*c.live {
			t.Errorf("%v: the estimate is %.0f MiB, and the heap %.0f", c.sets, got, c.live)
		}
	}
}

func TestFewPeersLeaveNoNodeWithoutAWayToTheProducer(t *testing.T) {
	for seed := range 60 {
		s := parse(t, manyFullNodes, fmt.Sprint("seed=", seed), "nodes={light: 12, full: 2}", fmt.Sprint("network.topology.peers=", 2+seed%3),
			"network.classes=[{share: 0.25, groups: 1}, {count: 1, groups: 8}]")
		if r := play(t, s, onDiscrete); r.Phases[0].Times.Header.Count != 12 {
			t.Errorf("seed %d: some nodes hear of no block:\n%s", seed, text(r))
		}
	}
}
