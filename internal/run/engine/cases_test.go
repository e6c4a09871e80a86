package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/report"
)

var onModel = Options{Engine: "model"}

// corner loads one of the small scenarios in testdata/cases, each a corner in which a figure is easily wrong.
func corner(t *testing.T, name string, sets ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.LoadFile(attacks.Registry(), "testdata/cases/"+name+".yaml", sets)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mustBeRefused(t *testing.T, s *scenario.Scenario, options Options, want string) {
	t.Helper()
	if _, err := Prepare(s, options); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestCornersMeetTheirExpectations(t *testing.T) {
	for name, sets := range map[string][]string{
		"ban-outlasts-its-phase":             nil,
		"catch-up-on-a-slow-link":            nil,
		"catch-up-on-a-slow-link, refused":   {"phases.restarted.attacks=[withhold: {spare: 1}]", "phases.joined.attacks=[corrupt: {to: light}]"},
		"catch-up-on-a-slow-link, full node": {"network={full: {down: 4Mbit}}", "phases.restarted.events=[{for: 99s, crash: {full: 1}}]", "phases.restarted.expect={decoded: 100}"},
		"flood-false-alarms":                 nil,
		"flood-false-alarms, both ways":      {"network.full.down=1Mbit", "phases.flooded.attacks=[withhold: {spare: 1}, flood: {nodes: 100}]"},
		"flood-false-alarms, only restarts":  {"phases.flooded={blocks: 2, attacks: [corrupt: {to: light}], events: [{for: 30s, churn: {share: 0.3, every: 400ms}}], expect: {peers_dropped: 0}}"},
		"forgotten-parent":                   nil,
		"forgotten-parent, never seen":       {"timing.history=4", "phases.calm={name: calm, blocks: 30, events: [crash: {full: 2}]}", "phases.long.blocks=1"},
		"long-latency":                       nil,
		"long-latency, tight":                {"timing={sample_timeout: 20s, block_time: 1s}"},
		"long-latency, minutes":              {"network.latency=5m", "phases.0.attacks=[false_proofs]", "phases.0.expect.peers_dropped=3"},
		"prediction-for-joiners":             nil,
		"prediction-for-joiners, delay":      {"phases.0.attacks=[delay: {by: 6s}]"},
		"proof-held-by-light-nodes":          {"phases.twins.expect={rejected: 30, fraud: 3}"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file, _, _ := strings.Cut(name, ",")
			inVirtualTime(t, func(t *testing.T, on Options) { mustPass(t, play(t, corner(t, file, sets...), on)) })
		})
	}
}

func TestAHalfOpenLinkLetsNoFraudThrough(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		// The longest that a proof may take: at once where the link is repaired, or else once the far ends close.
		for event, longest := range map[string]float64{
			"{at: 500ms, for: 3s, half_open: {light: 3}}":  3000,
			"{at: 500ms, for: 60s, half_open: {light: 3}}": 3000,
			"{at: 500ms, for: 30s, half_open: {full: 1}}":  31000,
		} {
			phase := play(t, parse(t, small, "nodes.full=1", "network.topology.light_links=0",
				"phases.0={blocks: 20, attacks: [miscode], events: ["+event+"]}"), on).Phases[0]
			if phase.Light.Reasons.IncorrectCoding != 120 || phase.Light.AcceptedFirst != 0 || phase.Times.Proof.Max > longest {
				t.Errorf("%s: %+v, proofs %+v", event, phase.Light, phase.Times.Proof)
			}
		}
	})
}

func TestASlowProofLeavesGossipAlive(t *testing.T) {
	t.Parallel()
	inVirtualTime(t, func(t *testing.T, on Options) {
		core, logs := observer.New(zap.InfoLevel)
		// A tenth of the nodes on a tenth of the link.
		result := play(t, corner(t, "slow-proof-ends-gossip", "nodes.light=20", "network.full.up=500kbit"), Options{Engine: on.Engine, Logger: zap.New(core)})
		proof, header := result.Phases[0].Times.Proof, result.Phases[1].Times.Header
		if proof.P50 < 30_000 || header.Count != 40 || header.Max > 2000 {
			t.Errorf("the proof took %+v, and the headers after it %+v", proof, header)
		}
		if restarts := logs.FilterMessageSnippet("hanging up").Len(); restarts > 0 {
			t.Errorf("gossip had to be restarted %d times", restarts)
		}
	})
}

// The proof takes far longer than the fraud window. Asking again and again would bury it under its own copies.
func TestASlowProofGetsThroughATightTiming(t *testing.T) {
	t.Parallel()
	inVirtualTime(t, func(t *testing.T, on Options) {
		result := play(t, corner(t, "slow-proof-ends-gossip", "nodes.light=20", "network.full.up=500kbit", "timing={block_time: 1s, sample_timeout: 4s}"), on)
		miscoded, honest := result.Phases[0], result.Phases[1]
		if miscoded.Light.Reasons.IncorrectCoding != 20 || miscoded.Light.AcceptedFirst != 0 || honest.Light.Accepted != 40 {
			t.Errorf("%s", text(result))
		}
	})
}

func TestOverloadIsFalseAlarmsAndIsWarnedOf(t *testing.T) {
	t.Parallel()
	result := play(t, corner(t, "overload", "phases.0.blocks=3"), onDiscrete)
	// Full nodes fall far behind, and yet get every block.
	if phase := result.Phases[0]; phase.Light.FalseAlarms != 300 || phase.Full.Decoded != 9 || phase.Detection.Predicted != nil || result.Passed {
		t.Errorf("%s", text(result))
	}
	if want := "warning: the links cannot carry a block every 12s: network.producer.up needs 26s for the 32.6 MB of each"; !slices.Contains(result.Notes, want) {
		t.Errorf("notes: %q", result.Notes)
	}
	if notes := prepare(t, corner(t, "overload", "timing.block_time=27s"), Options{}).Plan.Notes; strings.Contains(fmt.Sprint(notes), "warning") {
		t.Errorf("with the time to carry it: %q", notes)
	}
}

func TestTrafficKeepsWithinTheLinks(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		for name, s := range map[string]*scenario.Scenario{
			"flood": corner(t, "traffic-beyond-the-link"),
			// The producer writes 4 MB, of which the link carries a little before it breaks for good.
			"cut short": parse(t, small, "payload={random: 1MB}", "network.producer.up=100kbit", "timing={block_time: 1s, sample_timeout: 1s}",
				"phases.0={events: [{at: 2s, for: 1s, crash: {light: 6, full: 2}}]}"),
		} {
			run := prepare(t, s, on)
			links := meter(run)
			result := must(run.Play(t.Context()))
			if links.mustKeepWithinLinks(t, run) != 1 {
				t.Errorf("%s: no limit was checked", name)
			}
			if !slices.ContainsFunc(result.Traffic, func(row report.Traffic) bool { return row.Role == report.Producer && row.Sent > 20_000 }) {
				t.Errorf("%s: what the link did carry is missing from %+v", name, result.Traffic)
			}
		}
	})
}

func TestRecoveryIsCreditedOnlyToTheSamplesThatDidIt(t *testing.T) {
	for _, phase := range play(t, corner(t, "recovered-by-nobody"), onDiscrete).Phases {
		if phase.Recovery.Recovered != 0 || phase.Full.Decoded != 4 {
			t.Errorf("%s: %+v, %+v", phase.Name, phase.Recovery, phase.Full)
		}
	}
	for _, phase := range play(t, corner(t, "recovered-by-nobody", "sampling.count=100"), onDiscrete).Phases {
		if phase.Recovery.Recovered != 4 {
			t.Errorf("%s, with enough samples: %+v", phase.Name, phase.Recovery)
		}
	}
	twins := play(t, corner(t, "recovered-by-nobody", "phases=[{attacks: [equivocate, withhold: {pattern: all, from: full}]}]"), onDiscrete).Phases[0]
	if twins.Recovery.Recovered != 0 || twins.Full.Fraud != 1 {
		t.Errorf("convicted by two headers: %+v, %+v", twins.Recovery, twins.Full)
	}
}

func TestTheBoundOnRecoveryIsGivenOnlyWhereItHolds(t *testing.T) {
	if r := play(t, corner(t, "bound-that-fails"), onModel).Phases[0].Recovery; r.Bound != nil || r.NoBound == "" || r.Recovered != 128 || r.Others != 8 {
		t.Errorf("%+v", r)
	}
	r := play(t, corner(t, "bound-that-fails", "phases.0.attacks=[withhold: {pattern: all, from: full}]"), onModel).Phases[0].Recovery
	if r.Bound == nil || *r.Bound != 110 || r.Recovered != 200 {
		t.Errorf("with nothing refused: %+v", r)
	}
}

func TestUnderDisclosureTheNodesNeededAreTheLeastThatMakeItFail(t *testing.T) {
	recovery := func(to int) *report.Recovery {
		return play(t, corner(t, "nodes-needed", fmt.Sprintf("phases.to0.attacks.disclose.to=%d", to)), onModel).Phases[0].Recovery
	}
	needed := recovery(0).Needed
	if needed.Blocks != 20 || needed.Max != 3 || recovery(needed.Max).Recovered != 20 || recovery(needed.Max-1).Recovered == 20 {
		t.Errorf("%+v", needed)
	}
}

func TestPredictionsAllowForWhoCanHear(t *testing.T) {
	if d := play(t, corner(t, "prediction-for-joiners"), onDiscrete).Phases[0].Detection; math.Abs(*d.Predicted-0.496) > 0.0005 {
		t.Errorf("joiners: predicted %v", *d.Predicted)
	}
	phases := play(t, corner(t, "prediction-without-full-nodes"), onDiscrete).Phases
	miscode, spare, twins := phases[0].Detection, phases[1].Detection, phases[2].Detection
	if *miscode.Predicted != 0 || miscode.Rate != 0 || math.Abs(*spare.Predicted-0.988) > 0.0005 || *spare.PValue < 0.01 || twins.NoPrediction == "" {
		t.Errorf("without full nodes: %+v, %+v, %+v", miscode, spare, twins)
	}
	down := play(t, parse(t, small, "phases.0={blocks: 4, attacks: [withhold: {spare: 1}], events: [crash: {full: 2}]}"), onDiscrete).Phases[0].Detection
	if down.Rate == 0 || down.Predicted != nil || !strings.Contains(down.NoPrediction, "faults") {
		t.Errorf("with the full nodes down: %+v", down)
	}
}

func TestTheModelWeighsNodesThatAreTreatedDifferently(t *testing.T) {
	// 256 of 10,000 nodes get about 8,303 bytes, and the others an empty reply of one.
	if got := play(t, corner(t, "model-download"), onModel).Phases[0].Light.DownloadBytes; got != 214 {
		t.Errorf("download_bytes is %d", got)
	}
}

func TestTheModelRefusesABlockTooLargeForItsTimeout(t *testing.T) {
	mustBeRefused(t, corner(t, "model-tight-timing"), onModel, "cannot model timing so tight")
	mustBeRefused(t, corner(t, "model-tight-timing", "timing={sample_timeout: 4s, fraud_window: 2s}"), onModel, "cannot model timing so tight")
	mustPass(t, play(t, corner(t, "model-tight-timing", "timing=null"), onModel))
}

// A few shares lose some honest blocks, and with them the coins that the next ones spend.
func TestASideChainRevokesOnlyWhatCanBeProvenWithoutALostParent(t *testing.T) {
	t.Parallel()
	var phases []string
	for _, kind := range []string{"bad-signature", "double-spend", "double-spend-across", "overspend", "missing-coin", "unparsable"} {
		phases = append(phases, "{blocks: 10, share: 0.5, attacks: [invalid_transfer: {kind: "+kind+"}]}")
	}
	s := corner(t, "ban-outlasts-its-phase", "payload={transfers: 6}", "oracle.symbols=13", "phases=["+strings.Join(phases, ",")+"]")
	live := mustAllAgree(t, s)
	var unchecked int64
	for _, phase := range live.Phases {
		if unchecked += phase.Full.Unchecked; phase.Full.Decoded != 0 || phase.Oracle.Fooled != phase.Full.Unchecked+phase.Full.Stalled {
			t.Errorf("%s: %+v, %+v", phase.Name, phase.Full, phase.Oracle)
		}
	}
	if unchecked < 3 {
		t.Errorf("too few forged blocks lost their parent:\n%s", text(live))
	}
}

func TestWhatWouldExhaustTheMachineIsRefusedWithAnEstimate(t *testing.T) {
	mustBeRefused(t, corner(t, "churn-every-nanosecond"), Options{}, "churn: it restarts nodes 7e+09 times, which takes about")
	mustBeRefused(t, corner(t, "churn-every-nanosecond"), Options{Engine: "tcp"}, "churn: it restarts nodes")
	mustBeRefused(t, parse(t, small, "nodes.light=1000", "phases.0.events=[{for: 1000h, crash: {light: 1}}]"), Options{}, "keeping the nodes up for that takes about")
	mustBeRefused(t, parse(t, small, "network.latency=1h"), Options{}, "need a timing.sample_timeout of about 160h")
	mustBeRefused(t, parse(t, small, "timing.block_time=1ns"), Options{}, "shorter than the 1µs")

	if needs := prepare(t, corner(t, "oracle-memory"), onModel).Needs(); needs.Memory > 100e6 {
		t.Errorf("one share at a time needs %d bytes", needs.Memory)
	}
	thin := prepare(t, corner(t, "oracle-memory", "oracle.nodes=1000", "phases.0.attacks=[thin_dispersal]"), onModel)
	if err := thin.Needs().fit(thin.Plan, "model", Needs{Memory: 500e6}); !strings.Contains(fmt.Sprint(err), "MB of memory on the model engine") {
		t.Errorf("all shares at once: %v", err)
	}
}

func TestALaterPhaseChangesNoEarlierOne(t *testing.T) {
	// Full nodes have given up long before the release, and ask again only after a restart.
	const first = "{name: first, blocks: 2, attacks: [withhold, release: {after: 15s}]}"
	alone := play(t, parse(t, small, "phases=["+first+"]"), onDiscrete)
	followed := play(t, parse(t, small, "phases=["+first+", {events: [{for: 1s, crash: {full: 2}}], join: {light: 6}}]"), onDiscrete)
	if got, want := countsOf(followed)[0], countsOf(alone)[0]; got.String() != want.String() || want.Full.Stalled != 4 {
		t.Errorf("followed: %v\nalone: %v", got, want)
	}

	const halfSlow = "network.classes=[{share: 0.5, latency: 100ms}]"
	header := play(t, parse(t, small, halfSlow, "phases=[{}, {join: {light: 6}}]"), onDiscrete).Phases[0].Times.Header
	if header.P50 > 51 || header.Max < 100 {
		t.Errorf("half of the first nodes are slow, yet headers take %+v", header)
	}
}

func TestTheCaveatOfAnUnprovenThresholdComesWithAnyCount(t *testing.T) {
	for _, sampling := range []string{"{count: 30}", "{confidence: 0.9}"} {
		notes := prepare(t, parse(t, "{tree: {scheme: lcmt}, phases: [{}]}", "sampling="+sampling), onModel).Plan.Notes
		if !strings.Contains(fmt.Sprint(notes), "only an upper bound") {
			t.Errorf("%s: %q", sampling, notes)
		}
	}
}
