package engine

import (
	"fmt"
	"maps"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
)

const judgedNetwork = `{tree: {k: 256}, payload: {random: 400KB}, nodes: {light: 60, full: 6}, sampling: {count: 16},
timing: {block_time: 8s, sample_timeout: 8s, fraud_window: 4s}, phases: [{name: honest}]}`

func onCustody(sets ...string) []string {
	return append([]string{"route=custody", "custody={groups: 32, per_node: 8}", "sampling={strategy: custody}"}, sets...)
}

func onBlobs(sets ...string) []string {
	return onCustody(append([]string{"tree={scheme: peerdas}", "payload={blobs: 6}", "custody.per_node=4", "gossip={heartbeat: 700ms}", "nodes={light: 40, full: 6}",
		"network={regions: world, up: 10Mbit, down: 50Mbit, full: {up: 100Mbit, down: 100Mbit}, producer: {up: 50Mbit}, topology: {peers: 24}}"}, sets...)...)
}

var judgedNetworks = map[string][]string{
	"direct, tight":       {"network={latency: 40ms, up: 5Mbit, down: 50Mbit, producer: {up: 50Mbit}}"},
	"direct, loss, peers": {"network={regions: world, loss: 1%, slow_start: true, topology: {peers: 10}}"},
	"relay, tight":        {"route=relay", "network={regions: world, up: 10Mbit, full: {up: 20Mbit}}"},
	"relay, loss":         {"route=relay", "network={latency: 50ms, jitter: 10ms, loss: 0.5%, up: 20Mbit}"},
	"custody, hubs":       onCustody("network={latency: 40ms, up: 5Mbit, down: 20Mbit, producer: {up: 50Mbit}, full: {up: 50Mbit, down: 100Mbit}}"),
	"custody, peers":      onCustody("network={regions: world, up: 10Mbit, down: 50Mbit, topology: {peers: 30}}", "gossip={heartbeat: 700ms}"),
	"custody, no IDONTWANT": onCustody("network={regions: world, up: 10Mbit, down: 50Mbit, topology: {peers: 30}}",
		"gossip={heartbeat: 700ms, idontwant: never}"),
	"custody, loss":       onCustody("network={latency: 30ms, loss: 1%, up: 20Mbit, topology: {peers: 24}}"),
	"custody, small mesh": onCustody("network={latency: 30ms, jitter: 10ms, up: 20Mbit, topology: {peers: 40}}", "gossip={mesh: 2, lazy: 3, heartbeat: 200ms}"),
	"custody, computing":  onCustody("network={latency: 30ms, jitter: 30ms}", "compute={verify: 500us, decode: 50ms}", "gossip={flood_publish: true}"),
	"columns, mempool":    onBlobs("custody.headers=true", "mempool={known: 80%}"),
	"pull":                onCustody("route=pull", "network={regions: world, up: 10Mbit, down: 50Mbit, topology: {peers: 30}}"),
	"cells":               onBlobs("gossip.partial=true"),
	"cells, mempool":      onBlobs("gossip.partial=true", "mempool={known: 80%, private: 1, fetch: 2ms}", "compute={verify_cell: 100us}"),
}

// figuresOf gives those that two engines must agree on.
func figuresOf(r *report.Report) map[string]float64 {
	all := map[string]float64{"duplicates": float64(r.Overhead.Duplicates)}
	for _, row := range r.Traffic {
		all["bytes"] += float64(row.Received)
	}
	times := r.Phases[0].Times
	for name, p := range map[string]*report.Percentiles{"header": times.Header, "samples": times.Samples, "decode": times.Decode} {
		all[name+" p50"], all[name+" p90"] = p.P50, p.P90
	}
	return all
}

// pairs holds one figure on thin and on discrete, seed by seed.
type pairs struct{ thin, discrete []float64 }

// excess is by what share discrete's mean exceeds thin's, with its standard error.
func (p pairs) excess() (share, standardError float64) {
	var judge, sum, squares float64
	for i, want := range p.thin {
		difference := p.discrete[i] - want
		judge += want
		sum += difference
		squares += difference * difference
	}
	n := float64(len(p.thin))
	return sum / judge, math.Sqrt(max(0, squares-sum*sum/n)*n/(n-1)) / judge
}

// Real gossipsub draws without a seed, and one network's times vary by more than the tolerance. So each is played
// with further seeds until its means are known well enough. The quick run takes one network.
func TestDiscreteTakesTheTimesAndBytesOfThin(t *testing.T) {
	const tolerance, leastSeeds, mostSeeds = 0.10, 6, 100
	for name, sets := range judgedNetworks {
		if long.Run() == (name == "relay, tight") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			all := map[string]pairs{}
			known := func(p pairs) bool {
				share, standardError := p.excess()
				return math.Abs(share)+standardError <= tolerance
			}
			seeds := 0
			for ; seeds < leastSeeds || seeds < mostSeeds && slices.ContainsFunc(slices.Collect(maps.Values(all)), func(p pairs) bool { return !known(p) }); seeds++ {
				s := parse(t, judgedNetwork, append([]string{fmt.Sprint("seed=", seeds)}, sets...)...)
				want, got := figuresOf(play(t, s, onThin)), figuresOf(play(t, s, onDiscrete))
				for figure := range want {
					all[figure] = pairs{append(all[figure].thin, want[figure]), append(all[figure].discrete, got[figure])}
				}
			}
			var summary []string
			for _, figure := range slices.Sorted(maps.Keys(all)) {
				share, standardError := all[figure].excess()
				summary = append(summary, fmt.Sprintf("%s %+.1f ± %.1f%%", figure, 100*share, 100*standardError))
				if !(math.Abs(share) <= tolerance) {
					t.Errorf("discrete is off: %s", summary[len(summary)-1])
				}
			}
			t.Logf("%d seeds: %s", seeds, strings.Join(summary, ", "))
			mustGiveThinsVerdicts(t, sets)
		})
	}
}

func mustGiveThinsVerdicts(t *testing.T, network []string) {
	fraud := "miscode"
	if slices.Contains(network, "tree={scheme: peerdas}") {
		fraud = "equivocate"
	}
	s := parse(t, judgedNetwork, slices.Concat(network, []string{"seed=1", "timing={block_time: 8s, sample_timeout: 30s}", "nodes.light=40",
		"phases=[{name: honest}, {name: withheld, attacks: [withhold]}, {name: fraud, attacks: [" + fraud + "]}]"})...)
	want, got := play(t, s, onThin), play(t, s, onDiscrete)
	for i, phase := range want.Phases {
		other := got.Phases[i]
		phase.Light.DownloadBytes, other.Light.DownloadBytes = 0, 0
		if phase.Light != other.Light || !reflect.DeepEqual(phase.Full, other.Full) {
			t.Errorf("thin gives\n%sand discrete\n%s", text(want), text(got))
		}
	}
}

// Kiraly ran real gossipsub in Shadow, whose uplink is one queue, and in a simulator of his own, whose connections share it.
func TestDiscreteMeetsThePublishedSpreadingOfOneLargeMessage(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile("testdata/published.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var seconds, mebibytes []float64
	for seed := range 10 {
		r := play(t, parse(t, string(source), fmt.Sprint("seed=", seed)), onDiscrete)
		mustPass(t, r)
		var received float64
		for _, row := range r.Traffic {
			if row.Role == report.LightNode {
				received += float64(row.Received) / float64(row.Nodes)
			}
		}
		seconds = append(seconds, r.Phases[0].Times.Samples.P99/1000)
		mebibytes = append(mebibytes, received/(1<<20))
	}
	for _, c := range []struct {
		what           string
		got            []float64
		shadow, shared float64
	}{{"seconds until 99% have it", seconds, 3.47, 4.52}, {"MiB received by a node", mebibytes, 3.40, 4.20}} {
		slices.Sort(c.got)
		median := (c.got[4] + c.got[5]) / 2
		t.Logf("%s: %.2f, from %.2f to %.2f", c.what, median, c.got[0], c.got[9])
		if median < 0.9*c.shadow || median > 1.1*c.shared {
			t.Errorf("%s: %.2f, where %.2f and %.2f are published", c.what, median, c.shadow, c.shared)
		}
	}
}
