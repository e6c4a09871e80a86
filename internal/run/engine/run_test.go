package engine

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
)

const small = `{seed: 1, tree: {k: 32}, payload: {transfers: 4}, nodes: {light: 6, full: 2}, sampling: {count: 5}, phases: [{name: only, blocks: 2}]}`

func TestWhatCannotRunIsRefusedByName(t *testing.T) {
	const attacks = "phases.0.attacks="
	for _, c := range []struct{ engine, set, want string }{
		{"model", "network.light.up=1Mbit", "network.light.up: the model engine cannot model bandwidth"},
		{"model", "timing.sample_timeout=10ms", "cannot model timing"},
		{"model", attacks + "[delay: {by: 1s}]", "cannot model delay"},
		{"model", attacks + "[withhold, release]", "cannot model release"},
		{"model", attacks + "[false_proofs]", "cannot model false_proofs"},
		{"model", "phases.0.events=[crash: {light: 1}]", "cannot model crash"},
		{"sim", "sampling.unlinkable=true", "use --engine model"},
		{"thin", "sampling.unlinkable=true", "use --engine model"},
		{Discrete, "sampling.unlinkable=true", "use --engine model"},
		{Discrete, "nodes.light=50_000_000", "of memory on the discrete engine"},
		{"sim", "nodes.light=50_000_000", "of memory on the sim engine"},
		{"thin", "nodes.light=50_000_000", "of memory on the thin engine"},
		{"sim", "tree={k: 500, layers: 6}", "tree.k: 500 does not halve 5 times; the nearest that do are 480 and 512"},
		{"sim", "sampling.count=1000", "sampling.count"},
		{"sim", attacks + "[withhold: {layer: 9}]", "withhold.layer: this prpcmt tree has no layer 9"},
		{"sim", attacks + "[withhold: {spare: 9}]", "cannot spare 9 of a stopping set of 8"},
		{"sim", attacks + "[withhold: {positions: [54]}]", "its last is 53"},
		{"sim", attacks + "[withhold: {pattern: random, count: 55}]", "cannot hide 55 of the 54"},
		{"sim", attacks + "[miscode: {symbol: frozen}]", "the scheme prpcmt has no frozen symbols"},
		{"sim", attacks + "[miscode: {position: 145}]", "its last is 144"},
		{"sim", attacks + "[invalid_transfer: {kind: double-spend-across}]", "put an honest phase first"},
		{"sim", "phases.0={blocks: 2, share: 0.1, attacks: [withhold]}", "of 2 blocks is none"},
		{"udp", "seed=1", `unknown engine "udp"`},
	} {
		if _, err := Prepare(parse(t, small, c.set), Options{Engine: c.engine}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s: got %v, want %q", c.engine, c.set, err, c.want)
		}
	}
	_, err := Prepare(parse(t, small, "tree.scheme=uncoded", attacks+"[miscode]"), Options{})
	if err == nil || !strings.Contains(err.Error(), "miscode: the scheme uncoded has no code") {
		t.Errorf("miscode on uncoded: %v", err)
	}
}

func TestTooFewOpenFilesAreRefusedWithTheEstimate(t *testing.T) {
	run := prepare(t, parse(t, small, "nodes.light=100"), Options{Engine: "tcp"})
	// 100 × 5 + 3 links with two ends each, 103 listeners, and some to spare.
	err := run.Needs().fit(run.Plan, "tcp", Needs{Memory: math.MaxInt64, Files: 1024})
	if err == nil || !strings.Contains(err.Error(), "about 1173 open files on the tcp engine, and the limit is 1024") {
		t.Errorf("got %v", err)
	}
}

func TestARefusalForMemoryNamesTheEnginesThatWouldDo(t *testing.T) {
	const crash = "phases.0.events=[crash: {light: 1}]"
	for _, c := range []struct {
		set    string
		memory int64
		want   string
	}{
		{"seed=1", 700e6, "; use --engine thin, discrete or model, or lower nodes.light (1000)"},
		{crash, 700e6, "; use --engine thin or discrete, or lower"},
		{crash, 100e6, "; use --engine discrete, or lower"},
		{"seed=1", 60e6, "; use --engine model, or lower"},
		{crash, 60e6, "; lower nodes.light"},
	} {
		run := prepare(t, parse(t, small, "nodes.light=1000", c.set), Options{})
		if err := run.Needs().fit(run.Plan, "sim", Needs{Memory: c.memory}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s in %d bytes: got %v, want %q", c.set, c.memory, err, c.want)
		}
	}
}

func TestTheEstimateCountsManySmallSamples(t *testing.T) {
	// These are peaks of resident memory on thin with GOGC=25, of which a fifth is garbage.
	for nodes, peak := range map[string]float64{"oracle: {nodes: 1000}": 2.76e9, "nodes: {light: 1000}, sampling: {count: 30000}": 10.55e9} {
		s := parse(t, "{seed: 1, tree: {k: 65536, scheme: uncoded}, phases: [{}], "+nodes+"}")
		if got := float64(liveMemory(must(plan.New(s, must(thin.setting(Options{})))), thinCost)); got < 0.7*peak || got > peak {
			t.Errorf("%s: the estimate is %.3g bytes, and the peak %.3g", nodes, got, peak)
		}
	}
}

func TestTheEstimateOfDiscreteFollowsWhatFillsItsMemory(t *testing.T) {
	const custody = "route: custody, sampling: {strategy: custody}, timing: {block_time: 12s, sample_timeout: 4s}, "
	// These are the most MiB that a collection left.
	for keys, live := range map[string]float64{
		custody + "payload: {random: 2MB}, nodes: {light: 10000, full: 10}, phases: [{blocks: 5}]":                         724,
		custody + "payload: {random: 2MB}, nodes: {light: 1000, full: 10}, custody: {per_node: 64}, phases: [{blocks: 2}]": 531,
		custody + "payload: {random: 32MB}, nodes: {light: 300, full: 10}, phases: [{blocks: 3}]":                          1188,
		"payload: {random: 1MB}, nodes: {light: 2000}, sampling: {count: 100}, phases: [{blocks: 10}]":                     968,
		"tree: {k: 4096}, payload: {random: 1MB}, oracle: {nodes: 1000}, phases: [{blocks: 4}]":                            13_065,
	} {
		p := must(plan.New(parse(t, "{seed: 1, "+keys+"}"), must(discreteEngine{}.setting(Options{}))))
		if got := float64(discreteMemory(p) >> 20); got < 0.8*live || got > 1.7*live {
			t.Errorf("%s: the estimate is %.0f MiB, and the heap %.0f", keys, got, live)
		}
	}
}

func TestOracleNodesShareTheKeysOfTheirCommittee(t *testing.T) {
	run := prepare(t, parse(t, "{seed: 1, tree: {k: 16}, oracle: {nodes: 4, beta: 0.25}, phases: [{}]}"), Options{Engine: "thin"})
	if _, err := run.Play(t.Context()); err != nil {
		t.Fatal(err)
	}
	c := run.Director().Chain
	if one, other := must(committee.Of(c)), must(committee.Of(c)); &one.Nodes[0] != &other.Nodes[0] {
		t.Error("each has a copy, which takes memory by the square of their number")
	}
}

func TestALargeRunSuggestsDiscrete(t *testing.T) {
	for _, c := range []struct {
		engine        string
		light, blocks int
		want          bool
	}{{"", 1000, 1, true}, {"", 100, 200, true}, {"", 999, 20, false}, {"thin", 1000, 200, true}, {Discrete, 1000, 200, false}, {"model", 1000, 200, false}} {
		s := parse(t, small, fmt.Sprint("nodes.light=", c.light), fmt.Sprint("phases.0.blocks=", c.blocks))
		if notes := prepare(t, s, Options{Engine: c.engine}).Plan.Notes; strings.Contains(fmt.Sprint(notes), "--engine discrete") != c.want {
			t.Errorf("%+v: %q", c, notes)
		}
	}
}

func TestTimesFollowFromTheLinks(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		// The header takes two hops, and samples a round trip more.
		times := play(t, parse(t, small, "network.latency=40ms"), on).Phases[0].Times
		if times.Header.Max != 80 || times.Samples.Max != 160 {
			t.Errorf("header %+v, samples %+v", times.Header, times.Samples)
		}

		// One class of nodes downloads 5 symbols of 20 KB at 100 KB/s; default timing must allow for it.
		slow := play(t, parse(t, small, "payload={random: 640KB}", "network.classes=[{name: slow, role: light, count: 1, down: 100KB/s}]"), on)
		phase := slow.Phases[0]
		if samples := phase.Times.Samples; samples.P50 > 200 || samples.Max < 1100 || samples.Max > 1400 || phase.Light.Accepted != 12 {
			t.Errorf("samples %+v, light %+v", samples, phase.Light)
		}
	})
}

func TestTrafficBalancesAndMatchesTheDownload(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		result := play(t, parse(t, small), on)
		balance := map[string]int64{}
		var downloaded int64
		for _, row := range result.Traffic {
			balance[row.Message] += row.Sent - row.Received
			if row.Role == report.LightNode && row.Message == "sample" {
				downloaded = row.Received
			}
		}
		for _, message := range []string{"sample", "fetch", "offer", "header"} {
			if difference, counted := balance[message]; !counted || difference != 0 {
				t.Errorf("%s: counted %t, %d more bytes sent than received", message, counted, difference)
			}
		}
		if mean := result.Phases[0].Light.DownloadBytes; mean == 0 || math.Abs(float64(downloaded)/12-float64(mean)) > 0.5 {
			t.Errorf("download_bytes is %d, but 12 replies had %d bytes", mean, downloaded)
		}
	})
}

// In virtual time the deadline is the protocol's. On a real clock it is the machine's.
func TestAMissedDeadlineIsNoDetectionOnARealClock(t *testing.T) {
	s := parse(t, small, "timing={sample_timeout: 20us, fraud_window: 1s}")
	if light := play(t, s, Options{}).Phases[0].Light; light.Rejected != 12 || light.Late != 0 {
		t.Errorf("virtual: %+v", light)
	}
	result := play(t, s, Options{Engine: "tcp"})
	if light := result.Phases[0].Light; light.Rejected != 0 || light.Late == 0 || light.Undecided != light.Late {
		t.Errorf("real: %+v", light)
	}
	if result.Passed || len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "could not keep up") {
		t.Errorf("passed %t, warnings %q", result.Passed, result.Warnings)
	}
}

func TestAnInterruptedRunReportsOnlySettledBlocks(t *testing.T) {
	for _, engine := range []string{"sim", "thin", "model"} {
		ctx, interrupt := context.WithCancel(t.Context())
		s := parse(t, small, "phases.0={blocks: 100_000, attacks: [withhold]}")
		result, err := prepare(t, s, Options{Engine: engine, OnTruth: func(truth collector.Truth) {
			if truth.Slot == 20 {
				interrupt()
			}
		}}).Play(ctx)
		if err != nil {
			t.Fatal(err)
		}
		phase := result.Phases[0]
		if !result.Partial || result.Passed || phase.Blocks < 10 || phase.Blocks > 20 || phase.Light.Undecided != 0 {
			t.Errorf("%s: %s", engine, text(result))
		}
	}
}

func TestALongerFraudWindowOutlastsAnEclipse(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		for window, want := range map[string]int64{"6s": 4, "20s": 0} {
			light := play(t, parse(t, small, "timing.fraud_window="+window,
				"phases.0={blocks: 2, attacks: [miscode], events: [{for: 12s, eclipse: {light: 2}}]}"), on).Phases[0].Light
			if light.AcceptedFirst != want || light.Reasons.IncorrectCoding != 12 {
				t.Errorf("window %s: %+v", window, light)
			}
		}
	})
}

// Cut off after the header and before the samples, a node rejects a block that others decode.
func TestAPartitionInMidSampleIsAFalseAlarm(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		light := play(t, parse(t, small, "phases.0={events: [{at: 60ms, for: 10s, partition: {light: 2}}]}"), on).Phases[0].Light
		if light.FalseAlarms != 2 || light.Accepted != 4 {
			t.Errorf("%+v", light)
		}
	})
}

func TestANodeThatNeverJudgesIsUndecided(t *testing.T) {
	light := play(t, parse(t, small, "timing.history=4", "phases.0={blocks: 10, events: [{for: 30s, crash: {light: 1}}]}"), onDiscrete).Phases[0].Light
	if light.Undecided != 6 || light.Rejected != 0 || light.Accepted != 54 {
		t.Errorf("%+v", light)
	}
}

func TestProofsLargerThanOneMiBReachEveryNode(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		result := play(t, parse(t, small, "tree={k: 4}", "payload={random: 3MB}", "sampling.count=1",
			"phases.0={attacks: [miscode: {symbol: data}], expect: {reasons: {incorrect-coding: 6}, accepted_first: 0}}", "tree.scheme=rs2d"), on)
		mustPass(t, result)
		for _, row := range result.Traffic {
			if row.Role == report.LightNode && row.Message == "proof" && row.Received > 6<<20 {
				return
			}
		}
		t.Errorf("no such proofs were gossiped: %+v", result.Traffic)
	})
}

func TestABurstOfBlocksLosesNone(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		mustPass(t, play(t, parse(t, small, "timing.block_time=1ms", "phases.0={blocks: 200, expect: {accepted: 1200, decoded: 400}}"), on))
	})
}
