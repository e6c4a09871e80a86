//go:build e2e

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

const keptInTwoRegions = `
seed: 7
tree: {k: 64, layers: 3}
route: custody
custody: {groups: 16, per_node: 4}
nodes: {light: 6, full: 1}
sampling: {strategy: custody, tolerate: 1}
network:
  regions:
    - {name: near, share: 0.5, latency: {near: 5ms}}
    - {name: <img src=x>, share: 0.5, latency: {near: 80ms, <img src=x>: 5ms}}
  classes: [{name: slow, count: 2, latency: 30ms}]
phases:
  - {name: rebuilt, blocks: 1, attacks: [{withhold: {groups: [3]}}]}
  - {name: withheld, blocks: 1, attacks: [{withhold: {groups: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]}}]}`

// keepersOf names the light nodes that keep a group.
func keepersOf(run *watchedRun, group int) (names []string) {
	for number := range run.Plan.LightNodes() {
		for _, own := range run.Plan.Custody.Of(run.Plan.LightID(number)) {
			if own == group {
				names = append(names, fmt.Sprint("light-", number))
			}
		}
	}
	return names
}

func wantGroupsDrawn(t *testing.T, page browserTab, shapes map[string]int) {
	t.Helper()
	for shape, count := range shapes {
		waitOnPage(t, page, fmt.Sprintf(`(document.querySelector('#groups .cells .%s')?.getAttribute('d') ?? '').split('M').length - 1 === %d`, shape, count))
	}
}

func TestDashboardOnCustody(t *testing.T) {
	browser := openBrowser(t)
	run, page := openFinishedRun(t, browser, keptInTwoRegions)
	r := run.Collector.Report()
	for _, fact := range []string{"custody route", "1 may be missing", "4 of 16 groups each"} {
		waitForText(t, page, "#facts", fact)
	}
	wantFigures(t, page, "#traffic .overhead b", table.Multiple(*r.Overhead.ProducerUpload),
		readPage[string](t, page, fmt.Sprintf("(%d).toLocaleString('en-US') + ' duplicates'", r.Overhead.Duplicates)),
		shownBytes(r.Overhead.DuplicateBytes), table.Percent(r.Overhead.DuplicateShare))

	for panel, cohorts := range map[string][]report.Cohort{"#regions": r.Phases[0].Regions, "#classes": r.Phases[0].Classes} {
		var want []any
		for _, c := range cohorts {
			want = append(want, c.Name, c.Light.Accepted, "0.0%", 0, 0, shownMilliseconds(c.Times.Samples.P50), shownMilliseconds(c.Times.Samples.P99))
			if c.Times.Decode == nil {
				want = append(want, "–", "–")
			} else {
				want = append(want, shownMilliseconds(c.Times.Decode.P50), "1 decoded")
			}
		}
		wantFigures(t, page, panel+" tbody tr > *", want...)
	}
	if len(r.Phases[0].Regions) != 2 || readPage[bool](t, page, `document.querySelector('main img') !== null`) {
		t.Error("a region is missing, or its name became markup")
	}

	wantGroupsDrawn(t, page, map[string]int{"data": 15, "recovered": 1, "withheld": 0})
	doOnPage(t, page, chromedp.Focus(chromedp.CSS("#groups .cells")), chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 3)))
	waitForText(t, page, "#groups .readout", "Group 3: rebuilt by a full node.")
	keepers := keepersOf(run, 3)
	waitForText(t, page, "#groups .readout", fmt.Sprintf("%s: %s.", words.Plural(len(keepers), "keeper"), strings.Join(keepers, ", ")))

	shrinkToPhone(t, page)
	clickBlock(t, page, 2)
	wantGroupsDrawn(t, page, map[string]int{"data": 6, "recovered": 0, "withheld": 10})
	waitForText(t, page, "#groups .legend", "10 withheld")

	t.Run("with the most groups", func(t *testing.T) {
		run, page := openFinishedRun(t, browser, keptInTwoRegions, "tree={k: 1024, layers: 6}", "custody.groups=1024", "nodes.light=2",
			"phases=[{blocks: 1, attacks: [withhold]}]")
		withheld := len(run.Plan.Custody.Split(run.Plan.Scheme.StoppingSet(6)))
		wantGroupsDrawn(t, page, map[string]int{"data": 1024 - withheld, "withheld": withheld})
		doOnPage(t, page, chromedp.Focus(chromedp.CSS("#groups .cells")), chromedp.KeyEvent(kb.End))
		waitForText(t, page, "#groups .readout", "Group 1023: ")
		shrinkToPhone(t, page)
	})
}
