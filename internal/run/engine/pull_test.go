package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
)

const pulled = `
tree: {k: 64, rate: 0.5}
payload: {random: 500KB}
nodes: {light: 60, full: 4}
route: pull
custody: {groups: 16, per_node: 4}
sampling: {strategy: custody}
timing: {block_time: 6s, sample_timeout: 4s, fraud_window: 4s}
network: {regions: world, up: 10Mbit, down: 50Mbit, producer: {up: 100Mbit}, full: {up: 100Mbit, down: 100Mbit}, topology: {peers: 24}}
phases: [{blocks: 2}]
`

// copiesReceived is all that a light node received, over the size of its samples.
func copiesReceived(r *report.Report) float64 {
	var received int64
	for _, row := range r.Traffic {
		if row.Role == report.LightNode {
			received += row.Received
		}
	}
	light := r.Phases[0].Light
	return float64(received) / float64(light.Verdicts()) / float64(light.DownloadBytes)
}

// The published figures are the medians of ten networks. The quick run plays three.
func TestPullMeetsThePublishedSpreadingOfColumns(t *testing.T) {
	t.Parallel()
	seeds := 3
	if long.Run() {
		seeds = 10
	}
	var seconds, copies []float64
	for seed := range seeds {
		r := play(t, must(scenario.Builtin(attacks.Registry(), "columns", []string{fmt.Sprint("seed=", seed)})), onDiscrete)
		mustPass(t, r)
		seconds = append(seconds, r.Phases[0].Times.Samples.P99/1000)
		copies = append(copies, copiesReceived(r))
	}
	slices.Sort(seconds)
	slices.Sort(copies)
	if seconds[seeds/2] > 0.7 || copies[seeds/2] > 1.3 || copies[0] < 1 {
		t.Errorf("99%% have their columns after %.2f s, with %.2f copies", seconds, copies)
	}
}

func TestPullTakesLessTimeAndHalfTheBytesOfGossipOnOtherNetworks(t *testing.T) {
	for name, sets := range map[string][]string{
		"a world":          nil,
		"hubs":             {"network.topology.peers=null"},
		"a slow producer":  {"network.producer.up=5Mbit", "timing.sample_timeout=1m"},
		"short slow links": {"network={up: 1Mbit, down: 1Mbit, topology: {peers: 16}}", "timing={}"},
		"slow downlinks":   {"network={up: 10Mbit, down: 200kbit, latency: 20ms, jitter: 20ms}", "timing={}"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var times, copies [2]float64
			for i, route := range []string{"pull", "custody"} {
				for seed := range 2 {
					r := play(t, parse(t, pulled, append([]string{"route=" + route, fmt.Sprint("seed=", seed)}, sets...)...), onDiscrete)
					times[i] += r.Phases[0].Times.Samples.P90
					copies[i] += copiesReceived(r)
				}
			}
			if times[0] > times[1] || copies[0] > copies[1]/2 {
				t.Errorf("pull and custody take %.0f ms and %.1f copies", times, copies)
			}
		})
	}
}

func sybilsOnAll(nodes int, lie string) string {
	groups := strings.ReplaceAll(fmt.Sprint(sets.Upto(16)), " ", ", ")
	return fmt.Sprintf("phases.0.attacks=[sybils: {nodes: %d, groups: %s, lie: %s}]", nodes, groups, lie)
}

func TestPullRaisesNoMoreFalseAlarmsThanGossip(t *testing.T) {
	for name, fault := range map[string]string{
		"silent Sybils": sybilsOnAll(60, "none"),
		"false offers":  sybilsOnAll(60, "offers"),
		"junk":          sybilsOnAll(60, "junk"),
		"loss":          "network.loss=5%",
		"churn":         "phases.0.events=[churn: {share: 30%, every: 300ms}]",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var unaccepted [2]int64
			for i, route := range []string{"pull", "custody"} {
				for seed := range 4 {
					light := play(t, parse(t, pulled, "route="+route, fault, fmt.Sprint("seed=", seed)), onDiscrete).Phases[0].Light
					unaccepted[i] += light.FalseAlarms + light.Undecided
				}
			}
			if unaccepted[0] > unaccepted[1] || unaccepted[1] == 0 {
				t.Errorf("%d verdicts fail on pull, and %d on custody", unaccepted[0], unaccepted[1])
			}
		})
	}
}

// All nodes meet their liars at once, so the waits do not add up along a group's way.
func TestLyingSybilsCostPullAFewWaits(t *testing.T) {
	const wait = 200 // ms: two round trips
	inVirtualTime(t, func(t *testing.T, options Options) {
		among := func(lie string) report.Phase {
			s := parse(t, pulled, "seed=1", "nodes.light=30", "network={latency: 50ms}", "phases.0.blocks=1", sybilsOnAll(30, lie))
			return play(t, s, options).Phases[0]
		}
		silent := among("none")
		for _, lie := range []string{"offers", "junk"} {
			got := among(lie)
			cost := got.Times.Samples.Max - silent.Times.Samples.Max
			if got.Light.Accepted != 30 || cost > 4*wait || lie == "offers" && cost <= 0 || lie == "junk" && got.PeersDropped == 0 {
				t.Errorf("%s cost %.0f ms, %d nodes accept, and they dropped %d peers", lie, cost, got.Light.Accepted, got.PeersDropped)
			}
		}
	})
}

// A node that has all the blobs makes its groups, and any copy of those is a duplicate. The slow producer has the header come first.
func TestPullCountsEveryCopyBeyondTheFirst(t *testing.T) {
	const groupsOfLightNodes = 30 * 4
	sets := []string{"seed=1", "nodes.light=30", "payload={blobs: 2}", "tree={scheme: uncoded, k: 64}", "phases.0.blocks=1", "network.producer.up=2Mbit"}
	inVirtualTime(t, func(t *testing.T, options Options) {
		for mempool, firsts := range map[string]float64{"null": groupsOfLightNodes, "{known: 1}": 0} {
			r := play(t, parse(t, pulled, append(slices.Clone(sets), "mempool="+mempool)...), options)
			groups := traffic(r, report.LightNode, "group")
			size := float64(groups.DuplicateBytes) / float64(groups.Duplicates)
			if got := float64(groups.Received-groups.DuplicateBytes) / size; !(math.Abs(got-firsts) < 0.5) || r.Phases[0].Light.Accepted != 30 {
				t.Errorf("with the mempool %s, %.1f groups were news: %+v", mempool, got, groups)
			}
		}
	})
}

func TestTheShareOfThePayloadLeavesOutNodesThatJoin(t *testing.T) {
	const payload = 500e3
	alone := play(t, parse(t, pulled, "seed=1"), onDiscrete)
	want := copiesReceived(alone) * float64(alone.Phases[0].Light.DownloadBytes) / payload
	if got := *alone.Overhead.LightReceived; math.Abs(got/want-1) > 1e-6 {
		t.Errorf("got %v, want %v", got, want)
	}
	// Counting these would take a quarter off.
	joined := play(t, parse(t, pulled, "seed=1", "route=direct", "phases=[{blocks: 1}, {blocks: 1, join: {light: 60}}]"), onDiscrete)
	want = float64(joined.Phases[0].Light.DownloadBytes) / payload
	if got := *joined.Overhead.LightReceived; got < want || got > 1.2*want {
		t.Errorf("got %v, and the samples alone are %v", got, want)
	}
}

// Light nodes that kept asking for offers would hold off the lulls in which full nodes fetch.
func TestWaitingNodesDoNotKeepFullNodesFromRecoveringOnPull(t *testing.T) {
	var decoded [2]float64
	for i, route := range []string{"pull", "custody"} {
		r := play(t, parse(t, pulled, "seed=1", "route="+route, "nodes={light: 600, full: 1}", "payload.random=64KB", "timing={}",
			"network={latency: 20ms, jitter: 40ms, down: 2Mbit}", "phases=[{attacks: [withhold: {pattern: random, fraction: 25%}]}]"), onDiscrete)
		if decode := r.Phases[0].Times.Decode; decode != nil {
			decoded[i] = decode.Max
		}
	}
	if decoded[0] == 0 || decoded[0] > 1.25*decoded[1] {
		t.Errorf("the block is decoded after %.0f ms on pull and custody", decoded)
	}
}
