package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
)

// keeping has light nodes with 2, 3, 6 and all 16 groups. Those that join take 2, 6 or 3.
const keeping = `
seed: 5
tree: {k: 64}
payload: {random: 4KB}
route: custody
custody: {groups: 16, per_node: 3}
nodes: {light: 12, full: 2}
sampling: {strategy: custody}
network:
  classes:
    - {name: few, share: 25%, groups: 2}
    - {name: many, share: 25%, groups: 6, stake: 5}
    - {name: all, count: 1, groups: 16}
phases:
  - {name: honest}
  - {name: withheld, attacks: [withhold: {groups: [0, 1, 2, 3, 4, 5, 6, 7, 8]}]}
  - {name: joined, attacks: [withhold], join: {light: 4}}
`

func classNamed(t *testing.T, f report.Figures, name string) report.Cohort {
	t.Helper()
	at := slices.IndexFunc(f.Classes, func(c report.Cohort) bool { return c.Name == name })
	if at < 0 {
		t.Fatalf("no class %q in %+v", name, f.Classes)
	}
	return f.Classes[at]
}

func TestClassesWithTheirOwnGroupsAreJudgedAsTheModelSays(t *testing.T) {
	for i, sets := range [][]string{
		{},
		{"sampling.tolerate=9"},
		{"sampling={count: 5}"},
		{"route=direct", "phases.1.attacks=[withhold, disclose: {to: 4}]"},
	} {
		t.Run(fmt.Sprint(sets), func(t *testing.T) {
			t.Parallel()
			s := parse(t, keeping+only(long.Run(), "  - {name: targeted, attacks: [withhold: {pattern: targeted}]}"), sets...)
			model := play(t, s, onModel)
			mustAgree(t, play(t, s, onDiscrete), model)
			if long.Run() {
				mustAgree(t, play(t, s, onThin), model)
			}
			if long.Run() && i == 0 {
				mustAgree(t, play(t, s, Options{}), model)
			}
		})
	}
}

func TestGossipBringsEachNodeAsManyGroupsAsItsClassKeeps(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, options Options) {
		for _, topology := range []string{"{}", "{peers: 8}"} {
			run := prepare(t, parse(t, keeping, "phases=[{}, {join: {light: 4}}]", "network.topology="+topology), options)
			series := run.Collector.Follow()
			result := must(run.Play(t.Context()))
			const subscriptions = 3*2 + 3*6 + 16 + 5*3
			detail, _ := series.Detail(1)
			var keepers, reached int
			for _, group := range detail.Groups {
				keepers += group.Keepers
				reached += group.Reached
			}
			if keepers != subscriptions || reached != subscriptions {
				t.Errorf("topology %s: %d subscriptions, of which gossip served %d; want %d", topology, keepers, reached, subscriptions)
			}
			want := []report.Keepers{{Groups: 2, Samples: 16, Nodes: 4}, {Groups: 3, Samples: 24, Nodes: 7}, {Groups: 6, Samples: 48, Nodes: 4}, {Groups: 16, Samples: 128, Nodes: 1}}
			if !slices.Equal(result.Keepers, want) || result.Samples != (4*16+7*24+4*48+128+8)/16 || result.Phases[1].Light.Accepted != 16 {
				t.Errorf("topology %s: keepers %+v in:\n%s", topology, result.Keepers, text(result))
			}
		}
	})
}

// Most of these nodes have no full node, so those with one group must know whom to ask for the others.
func TestPeersLearnHowManyGroupsANodeKeeps(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, options Options) {
		mustPass(t, play(t, parse(t, keeping, "custody={groups: 16, per_node: 1}", "nodes={light: 16, full: 1}", "sampling={count: 20}",
			"network={topology: {peers: 5}, classes: [{count: 12, groups: 16}]}", "phases=[{expect: {accepted: 16}}]"), options))
	})
}

// escapes is the odds that so many of 16 groups include at most some of the 9 that are hidden.
func escapes(groups, most int) (odds float64) {
	choose := func(n, k int) float64 {
		ways := 1.0
		for i := range k {
			ways *= float64(n-i) / float64(i+1)
		}
		return ways
	}
	for met := 0; met <= min(most, groups); met++ {
		odds += choose(9, met) * choose(7, groups-met) / choose(16, groups)
	}
	return odds
}

// One group more or less moves a class's share by over five standard deviations.
func TestTheShareFooledInEachClassIsHypergeometric(t *testing.T) {
	t.Parallel()
	// A group has 8 positions, so a node that tolerates as many may lack one group.
	for tolerated := range 2 {
		result := play(t, parse(t, keeping, "nodes.light=4000", "phases=[{attacks: [withhold: {groups: [0, 1, 2, 3, 4, 5, 6, 7, 8]}]}]",
			"network.classes.1.groups=4", fmt.Sprint("sampling.tolerate=", 8*tolerated)), onModel)
		phase, fooled := result.Phases[0], int64(0)
		for name, groups := range map[string]int{"few": 2, "(no class)": 3, "many": 4, "all": 16} {
			light := classNamed(t, phase.Figures, name).Light
			nodes, odds := float64(light.Verdicts()), escapes(groups, tolerated)
			if math.Abs(float64(light.Fooled)-nodes*odds) > 3.5*math.Sqrt(nodes*odds*(1-odds)) {
				t.Errorf("tolerating %d groups: %d of %.0f in %s were fooled, want %.1f", tolerated, light.Fooled, nodes, name, nodes*odds)
			}
			fooled += light.Fooled
		}
		if share := float64(fooled) / 4000; *phase.Detection.Miss != share || math.Abs(*phase.Detection.Predicted-(1-share)) > 1e-12 {
			t.Errorf("tolerating %d groups: %v were fooled, against a miss of %v", tolerated, share, *phase.Detection.Miss)
		}
	}
}

// The model sizes the replies of the first nodes only, and those are all of one class.
func TestTheModelGivesEachClassItsOwnDownload(t *testing.T) {
	t.Parallel()
	phase := play(t, parse(t, keeping, "nodes.light=2000", "phases=[{}]"), onModel).Phases[0]
	perGroup := float64(classNamed(t, phase.Figures, "all").Light.DownloadBytes) / 16
	for name, groups := range map[string]float64{"few": 2, "(no class)": 3, "many": 6} {
		if got := float64(classNamed(t, phase.Figures, name).Light.DownloadBytes); math.Abs(got/(groups*perGroup)-1) > 0.03 {
			t.Errorf("%s downloads %.0f bytes, and a group has %.0f", name, got, perGroup)
		}
	}
	if got := float64(phase.Light.DownloadBytes); math.Abs(got/(3.5*perGroup)-1) > 0.03 {
		t.Errorf("a node downloads %.0f bytes, and a group has %.0f", got, perGroup)
	}
}

func TestTheTargetedAttackAimsAtStake(t *testing.T) {
	t.Parallel()
	fooled := func(stake int) (whale, all int64) {
		phase := play(t, parse(t, keeping, "custody={groups: 32, per_node: 3}", "nodes.light=200",
			fmt.Sprintf("network.classes=[{name: whale, count: 1, groups: 14, stake: %d}]", stake),
			"phases=[{attacks: [withhold: {pattern: targeted}]}]"), onModel).Phases[0]
		return classNamed(t, phase.Figures, "whale").Light.Fooled, phase.Light.Fooled
	}
	even, mostNodes := fooled(1)
	heavy, nodes := fooled(1000)
	if even != 0 || heavy != 1 || nodes >= mostNodes {
		t.Errorf("with a stake of 1 the whale is fooled %d times, among %d nodes; with 1,000, %d times among %d", even, mostNodes, heavy, nodes)
	}
}

func TestANodeWithMoreGroupsThanPeersGetsAFullNode(t *testing.T) {
	p := prepare(t, parse(t, keeping, "nodes={light: 300, full: 12}", "custody={groups: 64, per_node: 8}", "network.topology.peers=12",
		"network.classes=[{count: 10, groups: 64}]"), onDiscrete).Plan
	for number := range 10 {
		if dialled := p.Dials(report.LightNode, number); len(dialled.Full) < 2 {
			t.Errorf("light node %d dials %+v", number, dialled)
		}
	}
}

func TestDeadlinesAndWarningsFollowEachClassOnItsOwnLink(t *testing.T) {
	planned := func(classes string) (timeout float64, warned bool) {
		p := prepare(t, parse(t, keeping, "phases=[{}]", "payload.random=100KB", "timing.block_time=1s", "network.classes="+classes), onDiscrete).Plan
		return p.Timing.SampleTimeout.Seconds(), strings.Contains(fmt.Sprint(p.Notes), "network.light.down")
	}
	usual, _ := planned("[{count: 1, down: 1Mbit}]")
	apart, warnedApart := planned("[{count: 1, down: 1Mbit}, {count: 1, groups: 16}]")
	slow, warned := planned("[{count: 1, down: 1Mbit, groups: 16}]")
	if apart != usual || warnedApart || slow < 4*usual || !warned {
		t.Errorf("the timeout is %vs; %vs beside a fast keeper of all groups (warned: %t), and %vs if that is the slow node (%t)", usual, apart, warnedApart, slow, warned)
	}
}

func TestImpossibleGroupsOfAClassAreRefusedBeforeTheRun(t *testing.T) {
	for sets, want := range map[string]string{
		"network.classes.0.groups=17":              "network.classes[0].groups: 17 is more than the 16 groups",
		"route=relay; sampling={count: 5}":         "network.classes[0].groups: neither the route relay nor the strategy uniform uses groups",
		"sampling.tolerate=16":                     "sampling.tolerate: a node that may miss 16 of its 16 samples",
		"custody={}; network.classes.0.groups=129": "129 is more than the 128 groups",
	} {
		if _, err := Prepare(parse(t, keeping, strings.Split(sets, "; ")...), onModel); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", sets, err, want)
		}
	}
}
