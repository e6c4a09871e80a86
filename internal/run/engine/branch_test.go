package engine

import (
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

const onABranch = `
seed: 5
tree: {k: 32, rate: 0.5, q: 4, layers: 2}
nodes: {light: 20, full: 2}
sampling: {count: 6}
timing: {history: 8}
chain: {follow: true}
phases:
  - {name: before}
  - {name: branch, blocks: 30, attacks: [withhold, extend]}
  - {name: after, blocks: 2}
`

// The branch is longer than the history, so that nodes must remember where it left the chain.
func TestThoseWhomTheFirstBlockFoolsFollowItsBranch(t *testing.T) {
	first := play(t, parse(t, onABranch, "phases.branch.blocks=1"), onModel).Phases[1]
	fooled := first.Light.Fooled
	others := first.Light.Rejected
	if min(fooled, others) < 3 {
		t.Fatalf("the first block fools %d of 20, which shows little", fooled)
	}
	for _, on := range append(virtualEngines(), "model") {
		t.Run(on, func(t *testing.T) {
			t.Parallel()
			r := play(t, parse(t, onABranch), Options{Engine: on})
			branch := r.Phases[1]
			after := r.Phases[2]
			light := branch.Light
			if light.Fooled != 30*fooled || light.Reasons != (report.Reasons{Withheld: others, Ancestor: 29 * others}) || light.FalseAlarms != 0 ||
				branch.Full.Stalled != 2 || branch.Full.Orphaned != 2*29 || after.Light.Accepted != 40 || after.Light.Fooled+after.Full.Orphaned != 0 {
				t.Errorf("the first block fools %d, and then:\n%s", fooled, text(r))
			}
			// Thirty blocks with one draw are one trial.
			if d := branch.Detection; d.Low != first.Detection.Low || d.High != first.Detection.High {
				t.Errorf("the interval is %v to %v, and that of the first block %v to %v", d.Low, d.High, first.Detection.Low, first.Detection.High)
			}
		})
	}
}

func TestWithoutFollowOnlyTheFirstBlockOfABranchFools(t *testing.T) {
	for _, options := range []Options{onModel, onDiscrete} {
		r := play(t, parse(t, onABranch, "chain={}", "phases.branch.blocks=4"), options)
		if l := r.Phases[1].Light; l.Fooled+l.Rejected != 20 || l.Accepted != 60+l.Fooled || l.Reasons.Ancestor != 0 {
			t.Errorf("got:\n%s", text(r))
		}
	}
}

func TestARetryTurnsRejectionsIntoLateAcceptances(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, options Options) {
		const released = "phases.branch={name: branch, blocks: 3, attacks: [withhold, release: {after: 15s}, extend]}"
		final := play(t, parse(t, onABranch, released, "timing={}"), options).Phases[1].Light
		r := play(t, parse(t, onABranch, released, "timing={}", "chain.retry=30s"), options)
		if l := r.Phases[1].Light; final.Rejected == 0 || l.Rejected+l.Undecided+l.Fooled != 0 || l.AcceptedLate < final.Rejected {
			t.Errorf("without a retry %d reject, and with one:\n%s", final.Rejected, text(r))
		}
	})
}

func TestWhatCannotPlayChainsOrSybilsIsNamed(t *testing.T) {
	const custody = "route: custody, custody: {groups: 8, per_node: 2}, "
	for _, c := range []struct{ keys, engine, want string }{
		{"phases: [{attacks: [extend]}]", Discrete, "extend"},
		{"phases: [{blocks: 4, share: 0.5, attacks: [withhold, extend]}]", Discrete, "share"},
		{"oracle: {nodes: 50}, phases: [{attacks: [withhold, extend]}]", Discrete, "side chain"},
		{"oracle: {nodes: 50}, chain: {follow: true}, phases: [{}]", Discrete, "side chain"},
		{"chain: {retry: 1m}, phases: [{attacks: [withhold, disclose: {adaptive: true}]}]", "model", "retry"},
		{"chain: {follow: true, depth: 2}, phases: [{blocks: 9, attacks: [withhold, extend]}, {}]", "model", "chain.depth"},
		{"phases: [{attacks: [sybils]}]", Discrete, "on the route direct"},
		{custody + "phases: [{attacks: [sybils]}]", "model", "sybils"},
		{custody + "phases: [{attacks: [sybils: {groups: [8]}]}]", Discrete, "there is no group 8"},
	} {
		s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte("{"+c.keys+"}"), ".", nil)
		if err == nil {
			_, err = Prepare(s, Options{Engine: c.engine})
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %s: got %v, want %q", c.keys, c.engine, err, c.want)
		}
	}
}

func TestEachBlockOfABranchHasTheIntervalOfTheFirst(t *testing.T) {
	const lost = "phases=[{blocks: 4, attacks: [withhold, extend]}]"
	for byBlock, set := range map[bool]string{false: "sampling={count: 6}", true: "sampling={strategy: custody}"} {
		var blocks []collector.Block
		s := parse(t, onABranch, lost, "custody={groups: 16, per_node: 2}", set)
		play(t, s, Options{Engine: Discrete, OnBlock: func(b collector.Block) { blocks = append(blocks, b) }})
		if len(blocks) != 4 {
			t.Fatalf("%d blocks", len(blocks))
		}
		for _, b := range blocks {
			if d, first := b.Detection, blocks[0].Detection; math.Abs(d.Low-first.Low)+math.Abs(d.High-first.High) > 1e-9 || d.ByBlock != byBlock {
				t.Errorf("%s: slot %d has %+v, and the first %+v", set, b.Slot, d, first)
			}
		}
	}
}
