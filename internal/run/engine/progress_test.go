package engine

import (
	"slices"
	"sync"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// readings are what a progress bar would have shown at some moments.
type readings struct {
	sync.Mutex
	run *Run
	all []Progress
}

func (r *readings) take() {
	r.Lock()
	defer r.Unlock()
	r.all = append(r.all, r.run.Progress())
}

// mustMove wants so many different readings in a stage, and none below the one before.
func (r *readings) mustMove(t *testing.T, stage string, least int) {
	t.Helper()
	seen := map[float64]bool{}
	for i, p := range r.all {
		if p.Done < 0 || p.Done > 1 || i > 0 && p.Done < r.all[i-1].Done {
			t.Fatalf("the progress was %+v", r.all[max(i-1, 0):i+1])
		}
		if p.Stage == stage {
			seen[p.Done] = true
		}
	}
	if len(seen) < least {
		t.Errorf("%d different readings in the stage %q, want %d", len(seen), stage, least)
	}
}

func TestProgressMovesInSetUpAndWithinABlock(t *testing.T) {
	const light = 40
	inVirtualTime(t, func(t *testing.T, on Options) {
		var r readings
		var announced Progress
		on.OnEvent = func(string, report.Role, node.Event) { r.take() }
		on.OnTruth = func(collector.Truth) { announced = r.run.Progress() }
		r.run = prepare(t, parse(t, small, "nodes.light=40", "phases.0.blocks=1"), on)
		meter(r.run).onStart = r.take
		mustPass(t, must(r.run.Play(t.Context())))
		r.mustMove(t, "starting nodes", light)
		r.mustMove(t, "", light)
		if announced.Done < 0.5 || announced.Done > 0.9 || announced.Stage != "" || r.run.Progress() != (Progress{Done: 1}) {
			t.Errorf("%+v at the block, and %+v at the end", announced, r.run.Progress())
		}
	})
}

func TestProgressEndsAtOneWhateverHappens(t *testing.T) {
	for name, s := range map[string]*scenario.Scenario{
		"a side chain": parse(t, sideChain),
		"joiners":      parse(t, small, "phases.0.join={light: 3}"),
		"faults":       parse(t, small, "phases.0.events=[{for: 5s, churn: {share: 0.5, every: 1s}}]"),
		"no links":     parse(t, small, "network.topology={full_links: 0, light_links: 0}"),
	} {
		var r readings
		r.run = prepare(t, s, Options{Engine: "thin", OnEvent: func(string, report.Role, node.Event) { r.take() }})
		must(r.run.Play(t.Context()))
		if r.mustMove(t, "", 6); r.run.Progress() != (Progress{Done: 1}) {
			t.Errorf("%s: it ends at %+v", name, r.run.Progress())
		}
	}
}

func TestProgressMovesWithinABlockOfTheModel(t *testing.T) {
	const parts = 10
	run := prepare(t, parse(t, small, "nodes.light=40_960", "phases.0.blocks=1"), onModel)
	r := readings{run: run}
	b := &modelBlock{ctx: t.Context(), plan: run.Plan, slot: 1, nodes: parts * nodesPerCore, work: run.work.blocks}
	b.eachDraw(0, b.nodes, func(int, []int) { r.take() })
	r.mustMove(t, "", parts)
	if half := r.all[len(r.all)/2].Done; half < 0.49 || half > 0.51 || slices.ContainsFunc(r.all, func(p Progress) bool { return p.Stage != "" }) {
		t.Errorf("half of the draws are %v of the run", half)
	}
}
