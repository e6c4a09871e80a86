package timeline

import "github.com/pcmtnet/pcmtnet/internal/net/prefetch"

// Prefetcher is a Handler that knows which memory it will touch. It must change nothing.
type Prefetcher interface {
	// Prefetch loads what lies so many pointers away, from 0 on, and reports whether there is more.
	// What is nearer has been loaded by then.
	Prefetch(depth int) (more bool)
}

const (
	// With fewer events waiting, what they touch is in the processor's caches anyway.
	prefetchFrom = 1 << 15
	// So many are prefetched together at most, and their memory stays in those caches until they run.
	prefetchBatch = 384
)

// prefetchBucket is for one that is about to be spread. Each event is prefetched in the first small bucket that it is in.
func (q *Queue) prefetchBucket(level, digit int) {
	b := &q.buckets[level][digit]
	if q.waiting < prefetchFrom || b.count > prefetchBatch || b.earliest.at <= q.prefetchedTo {
		return
	}
	q.prefetchedTo = b.earliest.at | (1<<(level*digitBits) - 1)
	q.batch = q.batch[:0]
	for c := b.first; c != nil; c = c.next {
		q.batch = append(q.batch, b.itemsIn(c)...)
	}
	q.prefetch(q.batch)
}

// prefetchDue is for the events of one instant, if they were too many for a small bucket.
func (q *Queue) prefetchDue() {
	if q.taken%prefetchBatch == 0 && len(q.due)-q.taken >= prefetchBatch && q.waiting >= prefetchFrom {
		q.prefetch(q.due[q.taken:][:prefetchBatch])
	}
}

// prefetch takes all events one pointer further in each round, so that they wait for memory together.
func (q *Queue) prefetch(items []item) {
	for _, i := range items {
		prefetch.Value(i.event)
	}
	handlers := q.prefetching[:0]
	for _, i := range items {
		if i.stale() {
			continue
		}
		if h, ok := i.event.Handler.(Prefetcher); ok {
			handlers = append(handlers, h)
		}
	}
	q.prefetching = handlers
	for depth := 0; len(handlers) > 0; depth++ {
		left := 0
		for _, h := range handlers {
			if h.Prefetch(depth) {
				handlers[left] = h
				left++
			}
		}
		handlers = handlers[:left]
	}
}
