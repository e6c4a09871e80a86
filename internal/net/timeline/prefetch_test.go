package timeline

import (
	"math/rand/v2"
	"testing"
	"time"
)

// fetched is an event with memory at three depths.
type fetched struct {
	Event
	depth int
	ring  func(*fetched)
}

func (f *fetched) Ring() { f.ring(f) }

func (f *fetched) Prefetch(depth int) bool {
	if depth == f.depth {
		f.depth++
	}
	return depth < 2
}

func TestACrowdedQueuePrefetchesEventsBeforeTheyRun(t *testing.T) {
	for name, span := range map[string]int64{"spread out": int64(time.Second), "at few instants": 4} {
		var q Queue
		random := rand.New(rand.NewPCG(1, 2))
		prefetched := 0
		count := func(f *fetched) {
			if f.depth == 3 {
				prefetched++
			}
		}
		events := make([]fetched, 2*prefetchFrom)
		for i := range events {
			f := &events[i]
			f.Handler, f.ring = f, count
			q.Set(&f.Event, time.Duration(1+random.Int64N(span)))
		}
		removed := &events[0]
		q.Remove(&removed.Event)
		for q.Len() > prefetchFrom {
			q.Step(Never)
		}
		if prefetched < prefetchFrom*9/10 || removed.depth != 0 {
			t.Errorf("%s: %d of %d were prefetched, and a removed one to depth %d", name, prefetched, prefetchFrom, removed.depth)
		}
	}
}
