package daemon

import (
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
)

func TestHealthFollowsRecentWork(t *testing.T) {
	start := time.Now()
	w := &watch{work: Work{Event: node.Sampled, Done: "sampled"}, started: start, quiet: 30 * time.Second, counters: newCounters()}
	want := func(after time.Duration, hasSource, healthy bool, detail string) {
		t.Helper()
		if is, says := w.judge(start.Add(after), hasSource); is != healthy || says != detail {
			t.Errorf("after %v: %v, %q; want %v, %q", after, is, says, healthy, detail)
		}
	}
	w.record(node.Event{Kind: node.Sampled, Slot: 6, At: start.Add(-time.Second)})
	w.record(node.Event{Kind: node.HeaderSeen, Slot: 7, At: start})
	want(time.Second, true, false, "has sampled no block yet")
	w.record(node.Event{Kind: node.Sampled, Slot: 7, At: start})
	want(30*time.Second, true, true, "sampled slot 7 30s ago")
	want(time.Second, false, false, "linked to no node that has blocks")
	want(31*time.Second, true, false, "has sampled no block for 31s")
}
