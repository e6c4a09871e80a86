package engine

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
)

// In ofColumns a group has four columns, and nodes wait for gossip.
const ofColumns = `{seed: 1, tree: {scheme: peerdas}, payload: {blobs: 4}, nodes: {light: 20, full: 3}, route: custody, custody: {groups: 32, per_node: 4},
sampling: {strategy: custody}, timing: {block_time: 12s, sample_timeout: 8s, fraud_window: 8s, ask_after: 6s},
network: {latency: 20ms, topology: {peers: 14}}, phases: [{name: honest, expect: {rejected: 0, stalled: 0}}]}`

const cellBytes = 2048 + 48

func TestOnlyTheCellsThatANodeLacksTravel(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, options Options) {
		for mempool, lacking := range map[string]int64{"{private: 1}": 1, "{known: 0}": 4, "{known: 100%}": 0} {
			if options.Engine != Discrete && lacking != 1 && !long.Run() {
				continue
			}
			r := play(t, parse(t, ofColumns, "gossip.partial=true", "mempool="+mempool), options)
			mustPass(t, r)
			light := trafficOf(r, report.LightNode, "group")
			// The rest is a header from some of 14 peers, and bitmaps.
			rest := (light.Received-light.DuplicateBytes)/20 - 16*lacking*cellBytes
			if rest <= 0 || rest > 14*400 {
				t.Errorf("with the mempool %s, a light node gets %d bytes beyond the %d cells that it lacks", mempool, rest, 16*lacking)
			}
			if (light.Duplicates > 0) != (lacking > 0) || light.DuplicateBytes%cellBytes != 0 {
				t.Errorf("with the mempool %s, there are %d duplicates of %d bytes", mempool, light.Duplicates, light.DuplicateBytes)
			}
		}
	})
}

func TestANodeWithAllBlobsMakesItsOwnGroups(t *testing.T) {
	const nodes, blocks, known = 100, 3, 0.85
	for _, c := range []struct {
		sets []string
		odds float64
	}{
		{nil, math.Pow(known, 4)},
		{[]string{"gossip.partial=true"}, math.Pow(known, 4)},
		{[]string{"tree={scheme: prpcmt, k: 128}"}, math.Pow(known, 4)},
		{[]string{"mempool.private=1"}, 0},
	} {
		made := 0.0
		options := onDiscrete
		// Verifying even one cell of each column takes longer than this.
		options.OnVerdict = func(v collector.NodeVerdict) {
			if v.Role == report.LightNode && v.ToSamples != nil && *v.ToSamples < 3000 {
				made++
			}
		}
		mustPass(t, play(t, parse(t, ofColumns, append([]string{"nodes.light=100", "phases.0.blocks=3", "mempool={known: 85%, fetch: 1ms}",
			"compute={verify: 10s}", "timing={block_time: 40m, sample_timeout: 40m}"}, c.sets...)...), options))
		if want := nodes * blocks * c.odds; math.Abs(made-want) > 3.5*math.Sqrt(want*(1-c.odds)) {
			t.Errorf("%v: %.0f nodes have their samples without verifying any, want about %.0f", c.sets, made, want)
		}
	}
}

func TestAGroupWithItsHeaderHasFulusSize(t *testing.T) {
	sizes := map[int]bool{}
	options := onDiscrete
	options.OnMessage = func(m discrete.Message) {
		if m.Kind == "group" {
			sizes[m.Bytes] = true
		}
	}
	mustPass(t, play(t, parse(t, ofColumns, "custody={headers: true}", "nodes.full=10"), options))
	// A sidecar has 356 bytes where the first block's message has 157.
	if want := 157 + 4*2144; len(sizes) != 1 || !sizes[want] {
		t.Errorf("columns have the sizes %v, want %d", sizes, want)
	}
}

func TestHowGroupsTravelChangesNoVerdict(t *testing.T) {
	phases := "phases=[{name: honest}, {name: lost, attacks: [withhold]}, {name: rebuilt, attacks: [withhold: {groups: [0, 1, 2]}]}, " +
		"{name: aimed, attacks: [withhold: {pattern: targeted}]}, {name: late, attacks: [delay: {by: 20s}]}, {name: twins, attacks: [equivocate]}]"
	want := play(t, parse(t, ofColumns, "custody.per_node=2", phases), onDiscrete)
	if want.Phases[3].Light.Fooled == 0 || want.Phases[3].Light.Rejected == 0 {
		t.Fatalf("the network tells nothing:\n%s", text(want))
	}
	engines := []Options{onDiscrete}
	if long.Run() {
		engines = append(engines, Options{Engine: "sim"})
	}
	for _, options := range engines {
		for _, sets := range [][]string{{"custody.headers=true", "mempool.known=1"}, {"gossip.partial=true"}, {"gossip.partial=true", "mempool.known=90%"}} {
			got := play(t, parse(t, ofColumns, append(sets, "custody.per_node=2", phases)...), options)
			for i, phase := range want.Phases {
				other := got.Phases[i]
				phase.Light.DownloadBytes, other.Light.DownloadBytes = 0, 0
				if phase.Light != other.Light || phase.Full.Decoded != other.Full.Decoded {
					t.Errorf("%v on %s gives\n%sand whole groups\n%s", sets, got.Engine, text(got), text(want))
					break
				}
			}
		}
	}
}

func TestImpossibleWaysForGroupsToTravelAreRefused(t *testing.T) {
	for want, sets := range map[string][]string{
		"custody.headers: the route relay gossips no groups":          {"route=relay", "custody.headers=true"},
		"mempool: the route direct gossips no groups":                 {"route=direct", "mempool.known=1"},
		"gossip.partial: the route relay gossips no groups":           {"route=relay", "gossip.partial=true"},
		"the symbols of the scheme celestia are not made of cells":    {"tree.scheme=celestia", "gossip.partial=true"},
		"it holds blobs, and the blocks have none":                    {"payload={random: 1KB}", "mempool.known=1"},
		"mempool.private: 5 is more than the 4 blobs":                 {"mempool.private=5"},
		"gossip.flood_publish: partial messages go to the mesh alone": {"gossip={partial: true, flood_publish: true}"},
	} {
		s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(ofColumns), ".", sets)
		if err == nil {
			_, err = Prepare(s, onDiscrete)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", sets, err, want)
		}
	}
}

func TestDefaultDeadlinesAllowForHeadersAndMempools(t *testing.T) {
	// With one layer, the header is a hundred times the size of a group.
	const large = `{seed: 1, tree: {k: 64, layers: 1}, payload: {random: 1KB}, nodes: {light: 5, full: 3}, route: custody, custody: {headers: true},
network: {up: 2Mbit}, phases: [{blocks: 3, expect: {rejected: 0, stalled: 0}}]}`
	mustPass(t, play(t, parse(t, large), onDiscrete))
	mustPass(t, play(t, parse(t, ofColumns, "timing={ask_after: 1s}", "gossip.partial=true", "mempool.fetch=1m"), onDiscrete))
}

func TestCellsPayForEachCheckAndEachCell(t *testing.T) {
	// The full node checks the 128 columns one after another.
	for private, perColumn := range map[int]float64{1: 110, 3: 130} {
		r := play(t, parse(t, ofColumns, "gossip.partial=true", fmt.Sprint("mempool.private=", private), "nodes={light: 1, full: 1}", "network={latency: 0s}",
			"compute={verify: 100ms, verify_cell: 10ms}", "timing={block_time: 1m, sample_timeout: 1m, ask_after: 50s}"), onDiscrete)
		if got := r.Phases[0].Times.Decode.Max; math.Abs(got-128*perColumn) > 1 {
			t.Errorf("with %d private blobs the full node takes %.0f ms, want %.0f", private, got, 128*perColumn)
		}
	}
}
