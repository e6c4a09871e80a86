//go:build e2e

package e2e

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pcmtnet/pcmtnet/internal/study/compare"
)

func TestCompareMeasuresPeerDAS(t *testing.T) {
	w := workplace{t: t, dir: t.TempDir()}
	var c compare.Comparison
	if err := json.Unmarshal(w.must("pcmtnet", "compare", "--block-size=100KB", "--schemes=prpcmt,celestia,peerdas", "--json"), &c); err != nil || len(c.Rows) != 3 {
		t.Fatalf("%+v, %v", c, err)
	}
	for _, r := range c.Rows {
		m := r.Measured
		got, want := []int{m.RootBytes, m.SampleBytes, m.DownloadBytes, m.DispersalBytes}, []int{r.RootBytes, r.SampleBytes, r.DownloadBytes, r.Dispersal.Bytes}
		if !slices.Equal(got, want) || r.Capacity < c.BlockSize || m.Missing == 0 || (m.CodingProofBytes == 0) != (r.Name == "peerdas") {
			t.Errorf("%s measures %+v, and should have the sizes %v", r.Name, m, want)
		}
	}
	// Both compute every proof. A decoder that had nothing to rebuild, or remembered the proofs, would be far faster.
	if m := c.Rows[2].Measured; m.DecodeSeconds < m.BuildSeconds/5 {
		t.Errorf("peerdas decodes in %g s, and builds in %g s", m.DecodeSeconds, m.BuildSeconds)
	}
}

func TestDashboardDrawsPeerDASInColumns(t *testing.T) {
	run, page := openFinishedRun(t, openBrowser(t), stoppedAndMended, "tree={scheme: peerdas}", "payload={random: 200KB}", "phases=[{blocks: 1, attacks: [withhold]}]")
	waitForText(t, page, "#block .story", "It hid 65 of the 128 columns")
	waitForText(t, page, "#block .story", "stalled with 63 columns: it takes any 64")
	doOnPage(t, page, chromedp.Focus(chromedp.CSS("#block .cells")), chromedp.KeyEvent(kb.End))
	waitForText(t, page, "#block .readout", "column 127: parity, served")

	commitments := run.Collector.Report().Phases[0].Commitments
	waitForText(t, page, "#block summary", "2 commitments")
	wantFigures(t, page, "#block .commitments li", commitments[0], commitments[1])
	if readPage[bool](t, page, `document.querySelector('[data-preset=miscode]') !== null`) || strings.Contains(readPage[string](t, page, `document.querySelector('#block .legend').textContent`), "miscoded") {
		t.Error("the page speaks of miscoding")
	}
	pressOnPage(t, page, "#block summary")
	shrinkToPhone(t, page)
}

func TestDashboardFetchesASquareOnce(t *testing.T) {
	run, page := openFinishedRun(t, openBrowser(t), stoppedAndMended, "tree={scheme: celestia, k: 4096}")
	waitForText(t, page, "#block .caption", "128 × 128 square")
	wantFigures(t, page, "#block .commitments li", run.Collector.Report().Phases[0].Commitments[0])
	if asked := readPage[int](t, page, `performance.getEntriesByType('resource').filter(entry => entry.name.endsWith('/view/square')).length`); asked != 1 {
		t.Errorf("two blocks took %d requests for the square", asked)
	}
}
