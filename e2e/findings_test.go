//go:build e2e

package e2e

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/study/sweep"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// finding is a built-in sweep of docs/findings.md, played at a smaller size.
type finding struct {
	workplace
	// points go by their values, with spaces between them.
	points map[string]sweep.Point
}

func playFinding(t *testing.T, name string, flags ...string) finding {
	t.Helper()
	f := finding{workplace{t: t, dir: t.TempDir()}, map[string]sweep.Point{}}
	if out, err := f.command(t.Context(), "pcmtnet", append([]string{"sweep", name, "--out=out"}, flags...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	var result sweep.Result
	if err := json.Unmarshal(f.read("out/sweep.json"), &result); err != nil {
		t.Fatal(err)
	}
	for _, point := range result.Points {
		f.points[strings.Join(point.Values, " ")] = point
	}
	return f
}

func (f finding) wantInPlot(file string, texts ...string) {
	f.t.Helper()
	for _, text := range texts {
		if !bytes.Contains(f.read("out/"+file), []byte(text)) {
			f.t.Errorf("%s does not say %q", file, text)
		}
	}
}

func TestFindingPeerDASMovesTheFewestBytes(t *testing.T) {
	f := playFinding(t, "ethereum", "--repeats=1", "--set=nodes.light=40", "--set=payload.random=126976", "--set=phases.honest.blocks=1")
	for name, p := range f.points {
		if times := p.Phases[0].Sampled; times == nil || times.Never > 0 || times.AtMost || times.WithBuild.Mean <= times.AfterBuild.Mean {
			t.Fatalf("%s: not all nodes finished, or building was free: %+v", name, times)
		}
	}
	peerdas := f.points["peerdas"]
	if peerdas.Cost.Samples.Mean != 8 {
		t.Errorf("peerdas takes %v samples, want 8", peerdas.Cost.Samples.Mean)
	}
	for _, name := range []string{"prpcmt", "celestia"} {
		other := f.points[name]
		if peerdas.Cost.Received.Mean >= other.Cost.Received.Mean || peerdas.Cost.Sent.Mean >= other.Cost.Sent.Mean ||
			peerdas.Overhead["producer_upload"].Mean >= other.Overhead["producer_upload"].Mean {
			t.Errorf("peerdas: %+v, %+v\n%s: %+v, %+v", peerdas.Cost, peerdas.Overhead, name, other.Cost, other.Overhead)
		}
	}
	f.wantInPlot("sampled-99.svg", "attesters", "without the build")
	f.wantInPlot("light-traffic.svg", "down", "up")
	f.wantInPlot("upload.svg", "Celestia")
}

func TestFindingPublicCustodyFoolsMoreNodesThanPrivateDraws(t *testing.T) {
	f := playFinding(t, "public-custody", "--repeats=3", "--vary=nodes.light=1000,10000")
	passing := 1.0 // the odds that 8 draws all meet the 63 columns that are released
	for i := range 8 {
		passing *= float64(63-i) / float64(128-i)
	}
	for nodes, want := range map[string][2]float64{"1000": {0.03, 0.04}, "10000": {0.008, 0.012}} {
		public, private := f.points["custody "+nodes].Phases[0].FooledShare, f.points["uniform "+nodes].Phases[0].Light
		if public.Min < want[0] || public.Max > want[1] || sampling.BinomialTest(private.Fooled, private.Verdicts(), passing) < 1e-3 {
			t.Errorf("%s nodes: %+v fooled in public, want %v; %+v in private, want %.4f", nodes, public, want, private, passing)
		}
	}
	f.wantInPlot("nodes-fooled.svg", "custody", "uniform")
}

func TestFindingABarelyRecoverableSquareWaitsForItsSparedCell(t *testing.T) {
	f := playFinding(t, "rebuilding", "--vary=nodes.light=23,24,69,230",
		"--set=phases.nothing-withheld.blocks=4000", "--set=phases.barely-recoverable.blocks=4000")
	short, enough := f.points["23"].Phases[0].Recovering, f.points["24"].Phases[0].Recovering
	if short.High > 0.96 || enough.Low < 0.98 || *f.points["69"].Phases[0].Recovery.Bound != 69 {
		t.Errorf("with nothing withheld, 23 nodes recover %+v and 24 %+v; or the bound is not 69", short, enough)
	}
	for nodes, count := range map[string]float64{"69": 69, "230": 230} {
		got, drawn := f.points[nodes].Phases[1].Recovering, 1-math.Pow(1-20.0/1024, count)
		if got.Of != 4000 || sampling.BinomialTest(got.Blocks, got.Of, drawn) < 1e-3 {
			t.Errorf("%s nodes recover %+v, but draw the spared cell with odds of %.4f", nodes, got, drawn)
		}
	}
	f.wantInPlot("recovery.svg", "24: ", "69: ")
	f.wantInPlot("recovery-2.svg", "69: ", "230: ")
}

func TestFindingToleranceSparesFalseAlarmsAndCostsSamples(t *testing.T) {
	f := playFinding(t, "tolerance", "--repeats=1", "--set=network.light.loss=3%", "--set=timing.sample_timeout=3s", "--vary=sampling.tolerate=0,4")
	strict, tolerant := f.points["0"], f.points["4"]
	if strict.Cost.Samples.Mean != 8 || tolerant.Cost.Samples.Mean != 20 || tolerant.Cost.Received.Mean <= strict.Cost.Received.Mean {
		t.Errorf("the costs are %+v and %+v; want 8 and 20 samples", strict.Cost, tolerant.Cost)
	}
	if many, few := strict.Phases[0].FalseAlarmShare.Mean, tolerant.Phases[0].FalseAlarmShare.Mean; many < 0.2 || few > 0.6*many {
		t.Errorf("false alarms fall from %v to %v", many, few)
	}
	f.wantInPlot("false-alarms.svg", "misses tolerated")
	f.wantInPlot("samples.svg", "misses tolerated")
}

func TestFindingCellsCarryMoreBlobsThanColumns(t *testing.T) {
	f := playFinding(t, "blobs", "--repeats=1", "--set=nodes.light=60", "--set=nodes.full=20", "--set=network.topology.peers=30",
		"--vary=builder=home", "--vary=private=4", "--bisect=payload.blobs=8,64,256", "--set=mempool.known=95%", "--set=compute.build=0s")
	var result sweep.Result
	if err := json.Unmarshal(f.read("out/sweep.json"), &result); err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for _, limit := range result.Limits {
		if limit.Holds != nil && limit.Fails != nil && !limit.Irregular {
			got[limit.Values[1]+" "+limit.Variation] = string(*limit.Holds)
		}
	}
	if got["columns "] != "8" || got["cells "] != "64" || got["cells 40 ms more on each hop"] != "64" {
		t.Errorf("the limits are %v", got)
	}
	f.wantInPlot("limits.svg", "cells", "columns")
}

func TestFindingAFooledNodeFollowsTheWholeBranch(t *testing.T) {
	f := playFinding(t, "branches", "--repeats=1", "--set=nodes.light=30", "--set=sampling={count: 30}", "--set=phases.branch.blocks=4")
	light := func(point string) report.Light { return f.points[point].Phases[0].Light }
	if alone, follow := light("lost alone"), light("lost follow"); alone.Fooled == 0 || alone.Reasons.Ancestor != 0 ||
		follow.Fooled%4 != 0 || follow.Fooled == 0 || follow.Reasons.Ancestor != 3*follow.Reasons.Withheld {
		t.Errorf("alone: %+v\nfollow: %+v", alone, follow)
	}
	if final, retried := light("released follow"), light("released follow-and-retry"); final.Rejected == 0 || retried.Rejected != 0 {
		t.Errorf("follow: %+v\nretry: %+v", final, retried)
	}
}

func TestFindingSybilsNeedAllColumns(t *testing.T) {
	f := playFinding(t, "crowding", "--repeats=1", "--set=nodes.light=90", "--set=nodes.full=30", "--set=payload.blobs=2",
		"--vary=sampling.tolerate=0", "--vary=phases.crowded.attacks.sybils.nodes=10000")
	if one, all := f.points["one 0 10000"].Phases[0].Light, f.points["all 0 10000"].Phases[0].Light; one.Accepted < 85 || all.Accepted > 45 {
		t.Errorf("on one column: %+v\non all: %+v", one, all)
	}
}

func TestFindingPullCarriesMoreBlobsThanGossipOnFewerBytes(t *testing.T) {
	f := playFinding(t, "schemes", "--repeats=1", "--set=nodes.light=60", "--set=nodes.full=20", "--set=network.topology.peers=30",
		"--vary=scheme=rspcmt", "--bisect=payload.blobs=8,128")
	var result sweep.Result
	if err := json.Unmarshal(f.read("out/sweep.json"), &result); err != nil {
		t.Fatal(err)
	}
	gossip, pull := result.Limits[0], result.Limits[1]
	if gossip.Fails == nil || pull.Fails != nil || pull.LightReceived.Runs != 1 || pull.LightReceived.Mean > gossip.LightReceived.Mean/2 {
		t.Errorf("custody: %+v\npull: %+v", gossip, pull)
	}
	f.wantInPlot("limits.svg", "blobs")
}
