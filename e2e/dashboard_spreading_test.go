//go:build e2e

package e2e

import (
	"fmt"
	"math"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/view/dashboard"
	"github.com/pcmtnet/pcmtnet/internal/view/dashboard/dashboardtest"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var stakedInTwoRegions = fmt.Sprintf(`
seed: 7
tree: {k: 64, layers: 3}
route: custody
custody: {groups: 16, per_node: 2}
nodes: {light: 12, full: 1}
sampling: {strategy: custody}
compute: {build: 1s}
timing: {sample_timeout: 4s}
network:
  regions:
    - {name: near, share: 0.5, latency: {near: 5ms}}
    - {name: <img src=x>, share: 0.5, latency: {near: 80ms, <img src=x>: 5ms}}
  classes: [{name: %q, count: 4, stake: 10}, {name: idle, count: 2, stake: 0}]
phases:
  - {name: calm}
  - {name: withheld, attacks: [{withhold: {groups: [0, 1, 2, 3, 4, 5, 6, 7, 8]}}]}`, markupName)

// curveEnds reads from the picture the share at which each curve ends.
const curveEnds = `[...document.querySelectorAll('#spreading .plot .curve')].map(curve => {
	const [none, , , , all] = [...document.querySelectorAll('#spreading .plot .rule')].map(rule => rule.y1.baseVal.value);
	return (none - curve.getPointAtLength(curve.getTotalLength()).y) / (none - all);
})`

func chooseCurves(t *testing.T, page browserTab, choice string) {
	t.Helper()
	button := fmt.Sprintf("#spreading [data-choice=%s]", choice)
	pressOnPage(t, page, button)
	waitOnPage(t, page, fmt.Sprintf(`document.querySelector(%q).ariaPressed === 'true'`, button))
}

func TestDashboardShowsABlockSpreading(t *testing.T) {
	run, page := openFinishedRun(t, openBrowser(t), stakedInTwoRegions)
	phases := run.Collector.Report().Phases
	waitForText(t, page, "#spreading h2", "block 1")
	waitForText(t, page, "#spreading .plot", "deadline 4.00 s")
	calm := phases[0].Stake.TimeToSamples
	wantFigures(t, page, "#curves tbody tr:last-child > *", "Share of stake", 13, "100.0%",
		shownMilliseconds(*calm.P50), shownMilliseconds(*calm.P90), shownMilliseconds(*calm.P99), shownMilliseconds(*calm.Max))

	chooseCurves(t, page, "regions")
	wantFigures(t, page, "#curves tbody th", "near", "<img src=x>")
	chooseCurves(t, page, "classes")
	wantFigures(t, page, "#curves tbody tr > :nth-child(-n+3)", markupName, 4, "100.0%", "idle", 2, "no stake", "(no class)", 7, "100.0%")
	chooseCurves(t, page, "nodes")
	wantFigures(t, page, "#curves tbody td:nth-child(3)", "100.0%", "100.0%", "100.0%")
	if readPage[bool](t, page, `'hacked' in window || document.querySelector('main img, body script') !== null`) {
		t.Error("a name became markup")
	}
	shrinkToPhone(t, page)

	chooseCurves(t, page, "all")
	clickBlock(t, page, 2)
	waitForText(t, page, "#spreading h2", "block 2")
	withheld := phases[1]
	nodes, stake := float64(withheld.Light.Accepted)/13, withheld.Stake.Fooled
	if ends := readPage[[]float64](t, page, curveEnds); len(ends) != 2 || math.Abs(ends[0]-nodes) > 0.001 || math.Abs(ends[1]-stake) > 0.001 || math.Abs(nodes-stake) < 0.01 {
		t.Errorf("the curves end at %v, want %v and %v, which must differ", ends, nodes, stake)
	}
	waitForText(t, page, "#slowest .note", "that reached no keeper")
	fooled := table.Percent(stake)
	wantFigures(t, page, "#stake .current > *", "withheld", fooled, table.Percent(withheld.Stake.Rejected), "0.0%", fooled, fooled, "never", "never")
}

func TestDashboardOfTwelveThousandNodes(t *testing.T) {
	layout, err := registry.Builtin().NewScheme(scheme.Spec{Scheme: registry.Default, K: 64, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 64})
	if err != nil {
		t.Fatal(err)
	}
	c := dashboardtest.Mainnet(layout)
	server := httptest.NewServer(dashboard.Handler(dashboard.Config{Registry: attacks.Registry(), Collector: c, Layout: layout}))
	t.Cleanup(server.Close)
	page := openPage(t, server.URL)
	waitForText(t, page, "#curves tbody", "not yet")
	c.Seal()
	waitForText(t, page, "#curves tbody", "never")
	wantFigures(t, page, "#curves tbody tr > :nth-child(-n+3)", "Share of nodes", "12,000", "87.5%", "Share of stake", "12,000", "95.8%")
	wantFigures(t, page, "#slowest tbody tr:first-child th", dashboardtest.SlowGroup)
	wantFigures(t, page, "#nodes .role p", "Full nodes 3,000 of 3,000 up", "Light nodes 8,999 of 9,000 up, 1 down")

	chooseCurves(t, page, "regions")
	waitForText(t, page, "#curves .note", "4 more are left out")
	doOnPage(t, page, chromedp.Evaluate[chromedp.Void](`document.querySelectorAll('details').forEach(details => details.open = true)`))
	waitForText(t, page, "#nodes details", "light-8999")
	waitForText(t, page, "#nodes details", "240 of 12,000")
	waitForText(t, page, "#groups details", "Kept by")
	if elements := readPage[int](t, page, `document.querySelectorAll('*').length`); elements > 8000 {
		t.Errorf("with every list open, the page has %d elements", elements)
	}
	shrinkToPhone(t, page)
}
