package timeline

import (
	"math/bits"

	"github.com/pcmtnet/pcmtnet/internal/net/prefetch"
)

// Prefetcher is a Handler that knows which memory it will touch. It must change nothing.
type Prefetcher interface {
	// Prefetch loads what lies so many pointers away, from 0 on, and reports whether there is more.
	// What is nearer has been loaded by then.
	Prefetch(depth int) (more bool)
}

const (
	// With fewer events waiting, what they touch is in the processor's caches anyway.
	prefetchFrom = 1 << 14
	// So many are prefetched together at most, and their memory stays in those caches until they run.
	prefetchBatch = 256
	// Higher buckets span so much time that most of its events are yet to be set.
	prefetchLevels = 4
)

// prefetchNext takes the earliest buckets, as many as make a batch. If the first is too large, that is left until it has been spread.
func (q *Queue) prefetchNext() {
	q.batch = q.batch[:0]
	for levels := q.usedLevels % (1 << prefetchLevels); levels != 0; levels &= levels - 1 {
		if !q.gather(bits.TrailingZeros16(levels)) {
			break
		}
	}
	q.prefetch(q.batch)
}

// gather adds a level's buckets to the batch, and reports whether all had room.
func (q *Queue) gather(level int) bool {
	for used := q.usedBuckets[level]; used != 0; used &= used - 1 {
		b := &q.buckets[level][bits.TrailingZeros64(used)]
		if len(q.batch)+b.count > prefetchBatch {
			return false
		}
		for c := b.first; c != nil; c = c.next {
			q.batch = append(q.batch, b.itemsIn(c)...)
		}
		q.prefetchedTo = b.earliest.at | (1<<(level*digitBits) - 1)
	}
	return true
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
