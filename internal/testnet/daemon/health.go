package daemon

import (
	"fmt"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// Work is how a role shows that it is doing its job.
type Work struct {
	// Event comes with each block that the node has worked on, and Done is the word for that.
	Event node.EventKind
	Done  string
}

// Idler is a Node that has no work at times.
type Idler interface {
	// Idle says why the node has none, or is empty.
	Idle() string
}

// Health is the answer of /health.
type Health struct {
	Healthy bool   `json:"healthy"`
	Detail  string `json:"detail"`

	// Deaf says that no full node's gossip reaches the node, so that it learns of proofs only by asking.
	Deaf bool `json:"deaf,omitempty"`

	Name          string `json:"name,omitempty"`
	Links         int    `json:"links,omitempty"`
	FullNodes     int    `json:"full_nodes,omitempty"`
	LatestSlot    uint64 `json:"latest_slot,omitempty"`
	LatestVerdict uint64 `json:"latest_verdict,omitempty"`
}

// watch follows a node's events, for its health and metrics.
type watch struct {
	work    Work
	started time.Time
	// quiet is the longest time between two pieces of work in a network that runs.
	quiet    time.Duration
	counters counters

	mu     sync.Mutex
	worked time.Time
	slot   uint64
}

func newWatch(role Role) *watch {
	return &watch{work: role.Work, started: time.Now(), quiet: quietTime(role.Chain.Genesis().Timing), counters: newCounters()}
}

// quietTime allows for a slow verdict, and for the producer's pause when dishonest nodes come and go.
func quietTime(t chain.Timing) time.Duration {
	return 2*t.BlockTime + t.SampleTimeout + t.Deadline() + 10*time.Second
}

func (w *watch) record(e node.Event) {
	// A restarted node repeats its verdicts, which is no work.
	if e.At.Before(w.started) {
		return
	}
	w.counters.count(e)
	if e.Kind == w.work.Event {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.worked, w.slot = e.At, e.Slot
	}
}

// judge says whether a node is at work. One without a source rejects every block, which is no sampling.
func (w *watch) judge(now time.Time, hasSource bool) (healthy bool, detail string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	ago := now.Sub(w.worked).Round(time.Second)
	switch {
	case !hasSource:
		return false, "linked to no node that has blocks"
	case w.worked.IsZero():
		return false, fmt.Sprintf("has %s no block yet", w.work.Done)
	case ago > w.quiet:
		return false, fmt.Sprintf("has %s no block for %v", w.work.Done, ago)
	}
	return true, fmt.Sprintf("%s slot %d %v ago", w.work.Done, w.slot, ago)
}

func (d *daemon) health(n Node) Health {
	s := n.Status()
	h := Health{Name: d.name, Links: s.Links, FullNodes: s.FullNodes, LatestSlot: s.LatestSlot, LatestVerdict: s.LatestVerdict}
	if idler, ok := n.(Idler); ok && idler.Idle() != "" {
		h.Healthy, h.Detail = true, idler.Idle()
		return h
	}
	if unkept := d.unkeptGroups(); unkept > 0 {
		h.Deaf = s.Deaf
		h.Detail = fmt.Sprintf("linked to no keeper of %s that it samples", words.Plural(unkept, "group"))
		return h
	}
	hasSource := d.livesOnKeepers() || s.FullNodes > 0 || d.linked(report.Producer)+d.linked(report.OracleNode) > 0
	h.Healthy, h.Detail = d.watch.judge(time.Now(), hasSource)
	if h.Deaf = s.Deaf; h.Deaf && h.Healthy {
		h.Healthy, h.Detail = false, "deaf: blocks go on, but no gossip about them comes; "+h.Detail
	}
	return h
}
