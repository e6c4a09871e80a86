package engine

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/registry/registrytest"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
)

var (
	indirectRoutes = []string{"relay", "custody", "pull"}
	onThin         = Options{Engine: "thin"}
	onDiscrete     = Options{Engine: Discrete}
)

// routed has every attack in which timing plays no part, and that the routes relay, custody and pull take.
const routed = `
seed: 11
tree: {k: 64}
payload: {transfers: 16}
custody: {groups: 16, per_node: 3}
nodes: {light: 10, full: 3}
sampling: {count: 6}
phases:
  - {name: honest}
  - {name: base, blocks: 2, attacks: [withhold]}
  - {name: top, attacks: [withhold: {layer: 1}]}
  - {name: spared, attacks: [withhold: {spare: 1}]}
  - {name: groups, attacks: [withhold: {groups: [2]}]}
  - {name: targeted, attacks: [withhold: {pattern: targeted}]}
  - {name: helped, blocks: 3, share: 2/3, attacks: [withhold, accomplices: {nodes: 2}]}
  - {name: invalid, attacks: [invalid_transfer: {kind: double-spend-across}]}
  - {name: corrupt, attacks: [corrupt: {kind: position}]}
  - {name: twins, attacks: [equivocate]}
`

func TestEverySchemeIsJudgedAsTheModelSaysOnEveryRoute(t *testing.T) {
	for i, name := range registrytest.Schemes() {
		for j, route := range indirectRoutes {
			t.Run(name+"/"+route, func(t *testing.T) {
				t.Parallel()
				sampling := []string{"{count: 6}", "{strategy: custody}", "{count: 9, tolerate: 1, replacement: true}"}[(i+j)%3]
				s := parse(t, routed+only(registrytest.CanBeMiscoded(name), miscoded[1:])+"  - {name: joined, attacks: [withhold], join: {light: 3}}",
					"tree.scheme="+name, "route="+route, "sampling="+sampling)
				model := play(t, s, onModel)
				mustAgree(t, play(t, s, onDiscrete), model)
				if long.Run() || i == 0 {
					mustAgree(t, play(t, s, onThin), model)
				}
				if i == 0 {
					mustAgree(t, play(t, s, Options{}), model)
				}
			})
		}
	}
}

// With 200,000 verdicts the test tells a rate from one that is half a point off.
func TestDetectionIsAsPredictedWithToleranceGroupsAndAccomplices(t *testing.T) {
	// T1's stopping set has 32 of 890 positions, and 30 distinct samples miss all with odds of 0.327, and all but one with 0.379.
	for name, c := range map[string]struct {
		sets []string
		want float64
	}{
		"tolerance": {[]string{"sampling.tolerate=1"}, 1 - 0.327 - 0.379},
		"relay":     {[]string{"route=relay"}, 1},
		// Two of five full nodes are accomplices, and a node's two include one with odds of 0.7.
		"accomplices": {[]string{"route=relay", "phases.0.attacks=[withhold, accomplices: {nodes: 2}]"}, 1 - 0.7*0.327},
		// A whole group of 89 goes with any one position, and the sample is a single one.
		"groups": {[]string{"route=custody", "custody.groups=10", "sampling.count=1", "phases.0.attacks=[withhold: {groups: [0, 1, 2, 3]}, withhold: {positions: [4]}]"}, 0.5},
	} {
		result := play(t, parse(t, `{seed: 3, nodes: {light: 200_000, full: 3}, sampling: {count: 30},
phases: [{attacks: [withhold], expect: {detection_rate: predicted, decoded: 0}}]}`, c.sets...), onModel)
		if mustPass(t, result); math.Abs(*result.Phases[0].Detection.Predicted-c.want) > 0.002 {
			t.Errorf("%s: predicted %v, want %v", name, *result.Phases[0].Detection.Predicted, c.want)
		}
	}
}

func TestPublicCustodyIsPredictedAsACountOfNodes(t *testing.T) {
	run := prepare(t, parse(t, `{seed: 3, nodes: {light: 1000}, sampling: {strategy: custody},
phases: [{attacks: [withhold]}, {attacks: [withhold: {pattern: targeted}], expect: {decoded: 0}}]}`), onModel)
	result := must(run.Play(t.Context()))
	mustPass(t, result)
	hit, keepers := run.Plan.Custody.Split(run.Plan.Scheme.StoppingSet(6)), int64(0)
	for number := range 1000 {
		if slices.ContainsFunc(run.Plan.Custody.Of(run.Plan.LightID(number)), func(group int) bool { return hit[group] != nil }) {
			keepers++
		}
	}
	plain, targeted := result.Phases[0], result.Phases[1]
	if plain.Light.Rejected != keepers || *plain.Detection.Predicted != float64(keepers)/1000 || targeted.Light.Fooled < 2*plain.Light.Fooled {
		t.Errorf("%d nodes keep a hidden position:\n%s", keepers, text(result))
	}
}

func TestTheProducersUploadDoesNotGrowWithTheLightNodes(t *testing.T) {
	t.Parallel()
	upload := func(route string, light int) float64 {
		result := play(t, parse(t, `{seed: 1, tree: {k: 64}, payload: {random: 1MB}, custody: {groups: 16, per_node: 1}, nodes: {full: 4}, sampling: {count: 4},
phases: [{blocks: 2, expect: {rejected: 0}}]}`, "route="+route, fmt.Sprint("nodes.light=", light)), onDiscrete)
		mustPass(t, result)
		return *result.Overhead.ProducerUpload
	}
	// The code has 128 symbols for 64, which go to each full node, once to all of them, or twice.
	const coded = 2
	for route, copies := range map[string]float64{"direct": 4, "relay": 1, "custody": 2} {
		few, many := upload(route, 2), upload(route, 40)
		if few < copies*coded || few > 1.15*copies*coded || (many > 1.01*few) != (route == "direct") {
			t.Errorf("%s: %.2f times the block for 2 light nodes, and %.2f for 40", route, few, many)
		}
	}
}

func TestASlowSchemeLosesTheRace(t *testing.T) {
	t.Parallel()
	race := func(compute string) report.Figures {
		return play(t, parse(t, `{seed: 1, tree: {k: 64}, route: relay, nodes: {light: 5, full: 1}, sampling: {count: 10},
timing: {block_time: 12s, sample_timeout: 4s}, phases: [{}]}`, "compute="+compute), onDiscrete).Phases[0].Figures
	}
	free := race("{}")
	// A full node verifies 214 symbols, and a light node 10.
	for compute, later := range map[string]float64{"{build: 700ms}": 700, "{decode: 3s}": 3000, "{verify: 10ms}": 2240} {
		if got := race(compute); got.Light.Accepted != 5 || math.Abs(got.Times.Samples.Max-free.Times.Samples.Max-later) > 1 {
			t.Errorf("%s: %+v with samples after %+v, and after %+v without", compute, got.Light, got.Times.Samples, free.Times.Samples)
		}
	}
	if got := race("{decode: 4s}"); got.Light.FalseAlarms != 5 || got.Full.Decoded != 1 {
		t.Errorf("decoding takes the whole timeout, and yet: %+v", got)
	}
}

func TestMeasuredComputeIsWrittenIntoTheResolvedScenario(t *testing.T) {
	s := parse(t, `{tree: {k: 64}, payload: {random: 1MB}, compute: measured, nodes: {light: 2}, phases: [{}]}`)
	first := prepare(t, s, onDiscrete).Plan
	again := prepare(t, parse(t, string(must(first.Resolved().Marshal()))), onDiscrete).Plan
	if c := first.Compute; c.Measured || min(c.Build, c.Decode, c.Verify) <= 0 || again.Compute != c {
		t.Errorf("measured %+v, and read back %+v", c, again.Compute)
	}
	if p := prepare(t, s, Options{Engine: "tcp"}).Plan; p.Compute.Build != 0 || !strings.Contains(fmt.Sprint(p.Notes), "compute is ignored") {
		t.Errorf("on the real clock: %+v, %q", p.Compute, p.Notes)
	}
}

func TestRegionsAndClassesHaveTheirOwnVerdictsAndTimes(t *testing.T) {
	t.Parallel()
	s := parse(t, `{seed: 1, tree: {k: 64}, nodes: {light: 10, full: 1}, sampling: {count: 4}, phases: [{blocks: 2}, {blocks: 4, attacks: [withhold]}], network: {
regions: [{name: near, share: 60%, latency: {near: 10ms, far: 120ms}}, {name: far, share: 40%, latency: {far: 20ms}}],
topology: {light_links: 0}, classes: [{name: slow, count: 1, latency: 5ms, region: far}]}}`)
	result := mustAllAgree(t, s)
	// The header goes through the full node, which is near. Node 0 would be too.
	var got []string
	for _, c := range slices.Concat(result.Phases[0].Regions, result.Phases[0].Classes) {
		got = append(got, fmt.Sprintf("%s %d %d %.0f", c.Name, c.Light.Accepted, c.Full.Decoded, c.Times.Header.Max))
	}
	if want := []string{"near 10 2 20", "far 10 0 135", "slow 2 0 135", "(no class) 18 2 130"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	withheld := result.Phases[1]
	if near, far := withheld.Regions[0].Light, withheld.Regions[1].Light; near.Fooled+far.Fooled != withheld.Light.Fooled || far.Fooled == 0 || far.Rejected == 0 {
		t.Errorf("%+v and %+v make %+v", near, far, withheld.Light)
	}
}

func TestLossSlowsSamplesDownAndLosesNone(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, options Options) {
		var medians []float64
		for _, link := range []string{"loss: 0", "slow_start: true", "slow_start: true, loss: 2%"} {
			result := play(t, parse(t, `{seed: 1, tree: {k: 64}, payload: {random: 1MB}, nodes: {light: 9, full: 1}, sampling: {count: 12},
phases: [{expect: {accepted: 9, decoded: 1}}]}`, "network={light: {"+link+"}}"), options)
			mustPass(t, result)
			medians = append(medians, result.Phases[0].Times.Samples.P50)
		}
		// 200 KB take three more round trips of 50 ms to start slowly, and each loss takes one or more.
		if math.Abs(medians[1]-medians[0]-150) > 55 || medians[2] < medians[1]+50 {
			t.Errorf("the medians are %v", medians)
		}
	})
}

func TestBlocksHoldADirectorysFilesInTurn(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var want []string
	for _, file := range [][2]string{{"block-2", strings.Repeat("long", 999)}, {"block-9", ""}, {"block-10", "short"}} {
		must(0, os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o600))
		want = append(want, fmt.Sprintf("%x", sha256.Sum256([]byte(file[1]))))
	}
	result := play(t, parse(t, `{seed: 1, tree: {k: 16}, route: custody, nodes: {light: 3},
phases: [{blocks: 3}, {}, {attacks: [equivocate], expect: {rejected: 3}}]}`, "payload.files="+dir), onDiscrete)
	if mustPass(t, result); !slices.Equal(result.Phases[0].RecoveredSHA256, want) || !slices.Equal(result.Phases[1].RecoveredSHA256, want[:1]) {
		t.Errorf("recovered %v and %v, want %v", result.Phases[0].RecoveredSHA256, result.Phases[1].RecoveredSHA256, want)
	}
}

func TestEachGroupIsToldAsArrivedWithheldOrRebuilt(t *testing.T) {
	t.Parallel()
	run := prepare(t, parse(t, `{seed: 1, tree: {k: 64}, route: custody, custody: {groups: 8, per_node: 2}, nodes: {light: 12, full: 1},
phases: [{}, {attacks: [withhold: {groups: [3]}]}, {attacks: [withhold: {groups: [0, 1, 2, 3, 4]}]}]}`), onDiscrete)
	series := run.Collector.Follow()
	must(run.Play(t.Context()))
	for slot, want := range map[uint64]string{1: "aaaaaaaa", 2: "aaaraaaa", 3: "wwwwwaaa"} {
		detail, _ := series.Detail(slot)
		got, keepers := "", 0
		for _, group := range detail.Groups {
			got, keepers = got+string(group.State[0]), keepers+group.Keepers
			if reached := map[bool]int{false: group.Keepers}[group.State == collector.GroupWithheld]; group.Reached != reached || len(group.Names) != group.Keepers {
				t.Errorf("slot %d: %+v", slot, group)
			}
		}
		if got != want || keepers != 24 {
			t.Errorf("slot %d: %s with %d keepers, want %s", slot, got, keepers, want)
		}
	}
}

func TestWhatARouteCannotDoIsSaidBeforeTheRun(t *testing.T) {
	for sets, want := range map[string]string{
		"route=relay; phases.0.attacks=[withhold: {from: full}]":          "withhold.from: on the route relay, light nodes never ask the producer",
		"route=custody; phases.0.attacks=[withhold, disclose: {to: 1}]":   "disclose: on the route custody, light nodes never ask the producer",
		"route=custody; phases.0.attacks=[corrupt: {to: light}]":          "corrupt.to: on the route custody",
		"phases.0.attacks=[accomplices]":                                  "accomplices: on the route direct",
		"phases.0.attacks=[withhold: {groups: [128]}]":                    "groups: there is no group 128; the last is 127",
		"phases.0.attacks=[withhold: {groups: [1], layer: 1}]":            "layer: groups are made of base positions",
		"route=relay; network.topology.full_links=0":                      "a light node without a full node hears of no block",
		"custody.groups=129":                                              "custody.groups: 129 are more than the 128 symbols",
		"custody.per_node=129":                                            "custody.per_node: 129 is more than the 128 groups",
		"sampling={count: 3, tolerate: 3}":                                "sampling.tolerate: a node that may miss 3 of its 3 samples accepts every block",
		"sampling={strategy: custody, tolerate: 8}":                       "sampling.tolerate: a node that may miss 8 of its 8 samples",
		"sampling.tolerate=16":                                            "sampling.tolerate: 16 is out of range; an attack needs to refuse only 16 positions",
		"sampling={count: 30, tolerate: 16}":                              "warning: sampling.tolerate is not below the 16 positions",
		"route=custody; nodes.light=1":                                    "warning: no light node keeps 120 of the 128 groups",
		"compute.build=2s; timing.block_time=1s":                          "warning: nodes cannot keep up with a block every 1s",
		"network.loss=1%":                                                 "network.loss: the model engine cannot model packet loss",
		"compute.decode=3s; timing={sample_timeout: 4s, block_time: 12s}": "the model engine cannot model timing so tight",
	} {
		list := strings.Split(sets, "; ")
		run, err := Prepare(parse(t, `{tree: {k: 64}, phases: [{}]}`, list...), onModel)
		said := fmt.Sprint(err)
		if err == nil {
			said = fmt.Sprint(run.Plan.Notes)
		}
		if !strings.Contains(said, want) || (err == nil) != strings.HasPrefix(want, "warning") {
			t.Errorf("%s: got %q, want %q", list, said, want)
		}
	}
}
