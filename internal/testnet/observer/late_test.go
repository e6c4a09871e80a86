package observer

import (
	"net/http"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/view/dashboard"
	"github.com/pcmtnet/pcmtnet/internal/view/dashboard/dashboardtest"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// watched is a world whose observer serves its routes.
type watched struct {
	*world
	handler http.Handler
}

func (w *watched) serve() {
	w.handler = dashboard.Handler(dashboard.Config{Collector: w.observer.Collector, Layout: w.cfg.Chain.Scheme(), Registry: w.cfg.Registry})
}

// agree lets time pass, compares the routes every few seconds, and returns the verdicts on the first block.
func (w *watched) agree(seconds int) (first report.Light) {
	w.t.Helper()
	const step = 4
	for ; seconds > 0; seconds -= step {
		w.run(min(seconds, step))
		answers, err := dashboardtest.Ask(w.handler)
		must(w.t, err)
		must(w.t, answers.Agree())
		first = answers.Blocks[0].Light
	}
	return first
}

func TestBlocksAndReportAgreeOnLateVerdicts(t *testing.T) {
	proof := func(w *watched) {
		w.light(1).queue.push(item{Event: &node.Event{Kind: node.Judged, Slot: 1, At: w.now, Verdict: node.Rejected, Reason: node.IncorrectCoding}})
	}
	for name, c := range map[string]struct {
		// away befalls light node 1, which accepts, from the start. After so many seconds, back does.
		away    func(*fake)
		seconds int
		back    func(*watched)
		// These are the verdicts on the first block in the end.
		rejected, accepted, undecided int64
	}{
		"a node that was cut off":      {func(f *fake) { f.cutOff = true }, 12, func(w *watched) { w.light(1).cutOff = false }, 1, 1, 0},
		"a node that could not report": {func(f *fake) { f.mute = true }, 18, func(w *watched) { w.light(1).mute = false }, 1, 1, 0},
		"a node that was given up":     {func(f *fake) { f.dead = true }, 28, func(w *watched) { w.light(1).reboot() }, 1, 1, 0},
		"verdicts on final blocks":     {func(f *fake) { f.mute = true }, 68, func(w *watched) { w.light(1).mute = false }, 1, 0, 1},
		"a late proof":                 {func(*fake) {}, 12, proof, 2, 0, 0},
		"a proof on a final block":     {func(*fake) {}, 68, proof, 1, 1, 0},
		"a restart of the observer": {func(f *fake) { f.mute = true }, 12, func(w *watched) {
			w.restart()
			w.serve()
			w.light(1).mute = false
		}, 1, 1, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := &watched{world: newWorld(t, 2)}
			w.serve()
			c.away(w.light(1))
			w.agree(c.seconds)
			c.back(w)
			wantVerdicts(t, w.agree(12), c.rejected, c.accepted, c.undecided)
		})
	}
}

func TestBlocksAndReportAgreeAfterARestartThatForgetsFinalBlocks(t *testing.T) {
	w := &watched{world: newWorld(t, 2)}
	w.run(70)
	w.light(1).mute = true
	w.run(10)
	w.restart()
	w.serve()
	w.agree(4)
	w.light(1).mute = false
	w.agree(8)
	wantVerdicts(t, w.settle().Light, 92, 92, 0)
}
