package dashboard

import (
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/dashboard/dashboardtest"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// agreed returns the first phase, once both routes have said the same.
func (f *fixture) agreed() report.Phase {
	f.Helper()
	answers, err := dashboardtest.Ask(f.handler)
	if err == nil {
		err = answers.Agree()
	}
	if err != nil {
		f.Fatal(err)
	}
	return answers.Report.Phases[0]
}

func TestBothRoutesCountALateVerdictUntilItsBlockIsFinal(t *testing.T) {
	f := newFixture(t)
	say := func(name string, slot uint64, verdict node.Verdict, reason node.Reason) {
		f.Collector.Record(name, node.Event{Kind: node.Judged, Slot: slot, At: start, Verdict: verdict, Reason: reason})
	}
	pass := func(blocks int) {
		for range blocks {
			f.play(collector.Truth{Phase: "after"}, decoded, 0)
			f.agreed()
		}
	}
	wantLight := func(when string, accepted, rejected, undecided, overturned int64) {
		t.Helper()
		if got := f.agreed().Light; got.Accepted != accepted || got.Rejected != rejected || got.Undecided != undecided || got.AcceptedFirst != overturned {
			t.Errorf("%s: %+v", when, got)
		}
	}

	f.announce(collector.Truth{Phase: "late", Fraud: node.IncorrectCoding})
	say("light0", 1, node.Accepted, "")
	wantLight("before it has settled", 0, 0, 0, 0)
	pass(5)
	wantLight("overdue", 1, 0, 3, 0)
	say("light1", 1, node.Accepted, "")
	wantLight("after a late verdict", 2, 0, 2, 0)
	say("light0", 1, node.Rejected, node.IncorrectCoding)
	wantLight("after a late proof", 1, 1, 2, 1)
	pass(20)
	if len(f.final) == 0 {
		t.Fatal("no block is final")
	}
	say("light1", 1, node.Rejected, node.IncorrectCoding)
	say("light2", 1, node.Accepted, "")
	wantLight("after it was closed", 1, 1, 2, 1)
}

func TestBothRoutesAgreeAfterEachVerdictOfARun(t *testing.T) {
	const (
		light = "{seed: 1, tree: {k: 16}, payload: {random: 1KB}, nodes: {light: 4, full: 1}, timing: {block_time: 1s, sample_timeout: 1s, fraud_window: 2s}}"
		side  = "{seed: 1, tree: {k: 16}, payload: {random: 1KB}, nodes: {full: 1}, oracle: {nodes: 4, beta: 0.25}, timing: {block_time: 1s, sample_timeout: 1s, fraud_window: 2s}}"
	)
	for name, c := range map[string]struct{ scenario, phases string }{
		"a late proof":        {light, "[{attacks: [miscode], events: [{for: 6s, crash: {full: 1}}], expect: {accepted_first: 4}}, {blocks: 8}]"},
		"a node that returns": {light, "[{blocks: 4, share: 0.5, attacks: [withhold], events: [{for: 7s, crash: {light: 2}}]}, {blocks: 6}]"},
		"a late revocation":   {side, "[{attacks: [miscode], events: [{for: 9s, crash: {full: 1}}], expect: {oracle: {revoked: 1}}}, {blocks: 11}]"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, err := scenario.Parse(attacks.Registry(), "late.yaml", []byte(c.scenario), ".", []string{"phases=" + c.phases})
			if err != nil {
				t.Fatal(err)
			}
			w := &watcher{T: t}
			run, err := engine.Prepare(s, engine.Options{Engine: "thin", OnEvent: w.onEvent})
			if err != nil {
				t.Fatal(err)
			}
			w.deadline = run.Plan.Timing.Deadline()
			w.handler = Handler(Config{Collector: run.Collector, Layout: run.Plan.Scheme, Registry: s.Registry()})
			if result, err := run.Play(t.Context()); err != nil || !result.Passed {
				t.Fatalf("%v: %+v", err, result)
			}
			w.compare()
			if w.late.Load() == 0 {
				t.Error("no verdict came after its deadline")
			}
		})
	}
}

// watcher compares the routes after each verdict, and counts those that are late.
type watcher struct {
	*testing.T
	handler  http.Handler
	deadline time.Duration
	late     atomic.Int64
}

func (w *watcher) onEvent(_ string, _ report.Role, e node.Event) {
	if e.Kind != node.Judged {
		return
	}
	for _, block := range w.compare() {
		if block.Slot == e.Slot && e.At.Sub(block.Announced) > w.deadline {
			w.late.Add(1)
		}
	}
}

func (w *watcher) compare() []collector.Point {
	answers, err := dashboardtest.Ask(w.handler)
	if err == nil {
		err = answers.Agree()
	}
	if err != nil {
		w.Error(err)
	}
	return answers.Blocks
}
