//go:build e2e

package e2e

import (
	"math"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/report"
)

// footprint is what a process holds.
type footprint struct{ heap, goroutines, disk float64 }

// TestMemoryAndDiskStayFlat compares two stretches that lie 2,000 blocks apart. A block
// is 32 KB, so a leak of whole blocks would show as 64 MB, and one of headers as 4 MB.
// Gossipsub adds 1 MB, since it keeps message ids for longer than the test takes.
func TestMemoryAndDiskStayFlat(t *testing.T) {
	const (
		warm, apart, stretch = 600, 2000, 200
		heapSlack, diskSlack = 1.5e6, 1e6
	)
	// Frequent collections make the live heap a fresh figure.
	t.Setenv("GOGC", "50")
	w := newWorkplace(t, `
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
payload: {random: 32KB}
sampling: {count: 5}
timing: {block_time: 20ms, sample_timeout: 500ms, fraud_window: 500ms, history: 16}
phases:
  - {name: honest, blocks: 8}
  - {name: withheld, attacks: [withhold: {}]}
  - {name: miscoded, attacks: [miscode: {}]}`)
	n := w.startTrio([]string{"--loop"}, nil)
	stores := map[*process]string{n.producer: "net/data/producer", n.observer: "net/data/observer", n.full: "full", n.light: "light"}

	// least is the least that each process held during a stretch, which leaves out work in progress.
	least := func(from float64) map[*process]footprint {
		lows, limit := map[*process]footprint{}, time.Now().Add(3*waitLimit)
		for slot := 0.0; slot < from+stretch; slot = metric(t, n.light, "pcmtnet_node_latest_verdict_slot") {
			if time.Sleep(pollTime); time.Now().After(limit) {
				t.Fatalf("the network got no further than slot %v", slot)
			}
			for p, dir := range stores {
				if slot >= from {
					lows[p] = lows[p].lower(measureFootprint(t, p, w.path(dir+"/store.db")))
				}
			}
		}
		return lows
	}
	before, after := least(warm), least(warm+apart)
	for p, dir := range stores {
		b, a := before[p], after[p]
		t.Logf("%-18s heap %.1f to %.1f MB, disk %.1f to %.1f MB, %v to %v goroutines", dir, b.heap/1e6, a.heap/1e6, b.disk/1e6, a.disk/1e6, b.goroutines, a.goroutines)
		// A store's file never shrinks, so it follows the longest delay so far.
		if b.heap == 0 || a.heap > b.heap+heapSlack || a.disk > 1.5*b.disk+diskSlack || a.goroutines > b.goroutines+100 {
			t.Errorf("%s grew from %+v to %+v", dir, b, a)
		}
	}
	awaitReport(t, n.observer.url(), "the observer to have counted the blocks", func(r *report.Report) error {
		blocks, _ := sumUp(r)
		honest := phaseNamed(r, "honest")
		return unless(blocks >= warm+apart && honest.Light.Accepted > apart/2 && honest.Full.Decoded > apart/2, "%d blocks, %+v", blocks, honest.Light)
	})
}

func (f footprint) lower(other footprint) footprint {
	if f == (footprint{}) {
		return other
	}
	return footprint{min(f.heap, other.heap), min(f.goroutines, other.goroutines), min(f.disk, other.disk)}
}

func measureFootprint(t *testing.T, p *process, store string) footprint {
	t.Helper()
	info, err := os.Stat(store)
	if err != nil {
		t.Fatal(err)
	}
	return footprint{metric(t, p, "go_gc_heap_live_bytes"), metric(t, p, "go_goroutines"), float64(info.Size())}
}

func metric(t *testing.T, p *process, name string) float64 {
	t.Helper()
	path := "/metrics"
	if p.cmd.Args[1] == "observe" {
		path = "/metrics/process"
	}
	_, body, err := request(http.MethodGet, p.url()+path, "")
	for line := range strings.Lines(body) {
		if text, found := strings.CutPrefix(line, name+" "); found {
			if value, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
				return value
			}
		}
	}
	t.Fatalf("%s has no metric %s (%v)", p.cmd, name, err)
	return math.NaN()
}
