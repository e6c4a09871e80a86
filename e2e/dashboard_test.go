//go:build e2e

package e2e

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pcmtnet/pcmtnet/internal/command"
	"github.com/pcmtnet/pcmtnet/internal/dashboard"
	"github.com/pcmtnet/pcmtnet/internal/engine"
	"github.com/pcmtnet/pcmtnet/internal/report"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/schemes"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	markupName = `<img src=x onerror="window.hacked=1"></svg><script>window.hacked=1</script>`
	pageToken  = "sesame"
)

// watchedRun is a run in this process behind the dashboard.
type watchedRun struct {
	*engine.Run
	url string
	// down fails every request, and remote makes each seem to come from another machine.
	down, remote atomic.Bool
}

func (w *watchedRun) Switch(_ context.Context, attacks []scenario.Attack) error {
	return command.BadInput(w.Director().Switch(attacks))
}

func (w *watchedRun) Unswitch(context.Context) error {
	w.Director().Unswitch()
	return nil
}

func (w *watchedRun) Switched() ([]scenario.Attack, bool) {
	if w.Director() == nil {
		return nil, false
	}
	return w.Director().Switched()
}

func serveRun(t *testing.T, options engine.Options, source string, sets ...string) *watchedRun {
	t.Helper()
	s, err := scenario.Parse("page", []byte(source), "", sets)
	if err != nil {
		t.Fatal(err)
	}
	w := &watchedRun{}
	if w.Run, err = engine.Prepare(s, options); err != nil {
		t.Fatal(err)
	}
	handler := dashboard.Handler(dashboard.Config{Collector: w.Collector, Layout: w.Plan.Scheme, Control: w, Access: dashboard.Access{Token: pageToken}})
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		if w.down.Load() {
			panic(http.ErrAbortHandler)
		}
		if w.remote.Load() {
			r.RemoteAddr = "192.0.2.7:5000"
		}
		handler.ServeHTTP(out, r)
	}))
	t.Cleanup(server.Close)
	w.url = server.URL
	return w
}

func (w *watchedRun) playInBackground(t *testing.T) {
	done := make(chan struct{})
	t.Cleanup(func() { <-done })
	go func() {
		defer close(done)
		if _, err := w.Play(t.Context()); err != nil {
			t.Error(err)
		}
	}()
}

func TestDashboardOfALiveRun(t *testing.T) {
	run := serveRun(t, engine.Options{Watched: true, Loop: true}, fmt.Sprintf(`
name: %[1]q
tree: {k: 64, layers: 3}
nodes: {light: 6, full: 2}
sampling: {count: 8}
timing: {block_time: 1s, sample_timeout: 4s}
phases: [{name: %[1]q, blocks: 3}]`, markupName))
	page := openPage(t, run.url)
	waitForText(t, page, "#detection", "No block has settled yet")
	run.playInBackground(t)

	t.Run("names stay text", func(t *testing.T) {
		waitForText(t, page, "#block", "All 6 light nodes accepted it")
		for _, place := range []string{"title", "h1", "#detection .headline", "#detection .strip", "#timeline", "#phases", "#block", "#times"} {
			waitForText(t, page, place, markupName)
		}
		if readPage[bool](t, page, `'hacked' in window || document.querySelector('main img, h1 img, body script') !== null`) {
			t.Error("a name became markup")
		}
		waitForText(t, page, "#nodes", "6 of 6 up")
	})
	t.Run("a preset switches the attack", func(t *testing.T) {
		switchAttackOnPage(t, page, "miscode")
		waitForText(t, page, "#block", "All 6 light nodes verified the proof")
		waitOnPage(t, page, `document.querySelector('#block .cells .miscoded')`)
		waitForText(t, page, "#phases .current", "switched: miscode a parity symbol")
		switchAttackOnPage(t, page, "script")
		if _, switched := run.Switched(); switched {
			t.Error("the script is not back")
		}
	})
	t.Run("a written attack is checked", func(t *testing.T) {
		write := func(yaml string) {
			doOnPage(t, page, chromedp.SetValue(chromedp.ID("attack-source"), yaml), chromedp.Click(chromedp.CSS("#attack-custom button")))
		}
		doOnPage(t, page, chromedp.Click(chromedp.ID("attack-more")))
		write("- withhold: {layer: 9}")
		waitForText(t, page, "#attack .problem", "no layer 9")
		write("- withhold: {layer: 2, pattern: all}")
		waitForText(t, page, "#block", "Full nodes got nothing of layer 2")
		waitOnPage(t, page, `document.querySelector('#block .cells .refused') && !document.querySelector('#attack .problem').textContent`)
	})
	t.Run("another machine is asked for the token", func(t *testing.T) {
		run.remote.Store(true)
		token := chromedp.ID("attack-token")
		doOnPage(t, page, chromedp.Click(chromedp.CSS("[data-preset=honest]")), chromedp.SendKeys(token, "wrong"+kb.Enter))
		waitForText(t, page, "#attack .problem", "not the token")
		doOnPage(t, page, chromedp.SetValue(token, pageToken), chromedp.SendKeys(token, kb.Enter))
		waitForText(t, page, "#attack .note", "honest blocks")
	})
	t.Run("the page outlives an outage", func(t *testing.T) {
		run.down.Store(true)
		waitForText(t, page, "#banners", "The observer does not answer")
		waitForText(t, page, "#status", "Unreachable")
		run.down.Store(false)
		waitOnPage(t, page, `!document.querySelector('#banners').textContent && document.querySelector('#status').textContent === 'Live'`)
	})
}

const stoppedAndMended = `
seed: 7
tree: {k: 64, layers: 3}
nodes: {light: 9, full: 1}
sampling: {count: 8}
phases:
  - {name: stopped, blocks: 2, attacks: [{withhold: {}}]}
  - {name: mended, blocks: 1, attacks: [{withhold: {spare: 1}}]}`

// openFinishedRun shows the first block of a run that has ended.
func openFinishedRun(t *testing.T, sets ...string) (*watchedRun, context.Context) {
	t.Helper()
	run := serveRun(t, engine.Options{}, stoppedAndMended, sets...)
	if _, err := run.Play(t.Context()); err != nil {
		t.Fatal(err)
	}
	page := openPage(t, run.url)
	waitForText(t, page, "#block h2", "block 3")
	doOnPage(t, page, chromedp.Focus(chromedp.CSS("#timeline .strip")), chromedp.KeyEvent(kb.Home))
	waitForText(t, page, "#block h2", "block 1")
	return run, page
}

// drawnCells counts the shapes of a state: the outline of each starts with an M.
func drawnCells(t *testing.T, page context.Context, state string) int {
	t.Helper()
	return readPage[int](t, page, fmt.Sprintf(
		`[...document.querySelectorAll('#block .cells .%s')].map(path => path.getAttribute('d')).join('').split('M').length - 1`, state))
}

func TestDashboardDrawsEveryScheme(t *testing.T) {
	for _, name := range schemes.Names() {
		t.Run(name, func(t *testing.T) {
			run, page := openFinishedRun(t, "tree.scheme="+name)
			layout := run.Plan.Scheme
			hidden := len(layout.StoppingSet(len(layout.Layers())))
			if got := drawnCells(t, page, "hidden"); got != hidden {
				t.Errorf("%d symbols are drawn as hidden, want %d", got, hidden)
			}
			if got, want := drawnCells(t, page, "data")+drawnCells(t, page, "parity"), scheme.Symbols(layout)-hidden; got != want {
				t.Errorf("%d symbols are drawn as served, want %d", got, want)
			}
			detection := run.Collector.Report().Phases[0].Detection
			waitForText(t, page, "#detection .headline strong", report.Percent(detection.Rate))
			waitForText(t, page, "#detection .headline", "predicted "+report.Percent(*detection.Predicted))

			doOnPage(t, page, chromedp.EmulateViewport(360, 740))
			waitOnPage(t, page, `document.documentElement.scrollWidth <= 360`)
			doOnPage(t, page, chromedp.Click(chromedp.ID("slot-3")))
			waitForText(t, page, "#block h2", "block 3")
			if got := drawnCells(t, page, "recovered"); got != hidden-1 {
				t.Errorf("%d symbols are drawn as recovered, want %d", got, hidden-1)
			}
		})
	}
}

func TestDashboardZoomsIntoLargeLayers(t *testing.T) {
	for _, c := range []struct{ scheme, cell, symbol string }{
		{"prpcmt", "positions 0 to", "position 0: data"},
		{"rs2d", "rows 0 to 1, columns 0 to 1: 4 hidden", "row 0, column 0: data, hidden"},
	} {
		t.Run(c.scheme, func(t *testing.T) {
			_, page := openFinishedRun(t, "tree.scheme="+c.scheme, "tree.k=4096", "tree.layers=7")
			doOnPage(t, page, chromedp.Focus(chromedp.CSS("#block .layer:last-child .cells")))
			waitForText(t, page, "#block .readout", c.cell)
			doOnPage(t, page, chromedp.KeyEvent(kb.Enter))
			waitForText(t, page, "#block .readout", c.symbol)
			doOnPage(t, page, chromedp.KeyEvent(kb.Escape))
			waitForText(t, page, "#block .readout", c.cell)
		})
	}
}
