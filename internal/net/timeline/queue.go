// Package timeline is the time of a discrete-event simulation: a queue of events, and tasks that sleep on it.
//
// Events run in the order of their times, and those of one time in the order in which they were set.
// Nothing here is safe for concurrent use, and nothing depends on the machine.
package timeline

import (
	"math/bits"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/prefetch"
)

// Handler is what an event does.
type Handler interface{ Ring() }

// Func is a Handler.
type Func func()

// Ring calls f.
func (f Func) Ring() { f() }

// Event waits for at most one time. It must not be copied once it has been set.
type Event struct {
	Handler Handler
	// stamp is odd while it waits. An item with another stamp is from before the event was moved or removed.
	stamp uint64
}

// Waiting reports whether the event is set.
func (e *Event) Waiting() bool { return e.stamp%2 == 1 }

type item struct {
	at    time.Duration
	event *Event
	stamp uint64
}

func (i item) stale() bool { return i.stamp != i.event.stamp }

const (
	digitBits = 6
	digits    = 1 << digitBits
	levels    = (64 + digitBits - 1) / digitBits
)

// Queue is a radix heap: an item's bucket is named by the highest digit in which its time differs from the
// base. Its cost does not grow with the number of events, and it never touches one until it is nearly due.
// The zero value is empty, at time 0.
type Queue struct {
	now, base time.Duration
	waiting   int
	// due holds the items at the base, of which so many have been taken.
	due   []item
	taken int

	usedLevels  uint16
	usedBuckets [levels]uint64
	buckets     [levels][digits]bucket
	spare       *chunk

	// prefetchedTo is the time up to which events have been. The slices are the room for that.
	prefetchedTo time.Duration
	batch        []item
	prefetching  []Prefetcher
}

// bucket is a list of chunks, so that all share one store of memory however the load moves among them.
type bucket struct {
	first, last *chunk
	// count is that of all its items, and filled of those in the last chunk.
	count, filled int
	earliest      item
}

func (b *bucket) itemsIn(c *chunk) []item {
	if c.next == nil {
		return c.items[:b.filled]
	}
	return c.items[:]
}

type chunk struct {
	next  *chunk
	items [21]item // that makes 512 bytes
}

// Now is the time of the event that is running, or that which the queue was last advanced to.
func (q *Queue) Now() time.Duration { return q.now }

// Len counts the events that wait.
func (q *Queue) Len() int { return q.waiting }

// Set has an event run at a time, or at once if that has passed. One that waits already is moved.
func (q *Queue) Set(e *Event, at time.Duration) {
	q.Remove(e)
	e.stamp++
	q.waiting++
	q.place(item{max(at, q.now), e, e.stamp})
}

// Remove calls an event off, if it waits.
func (q *Queue) Remove(e *Event) {
	if e.Waiting() {
		e.stamp++
		q.waiting--
	}
}

func (q *Queue) place(i item) {
	if i.at == q.base {
		q.due = append(q.due, i)
		return
	}
	level := (bits.Len64(uint64(i.at^q.base)) - 1) / digitBits
	digit := uint64(i.at) >> (level * digitBits) % digits
	b := &q.buckets[level][digit]
	switch {
	case b.first == nil:
		b.first = q.newChunk()
		b.last, b.earliest = b.first, i
		b.count, b.filled = 0, 0
		q.usedBuckets[level] |= 1 << digit
		q.usedLevels |= 1 << level
	case b.filled == len(b.last.items):
		b.last.next = q.newChunk()
		b.last, b.filled = b.last.next, 0
	}
	if i.at < b.earliest.at {
		b.earliest = i
	}
	b.last.items[b.filled] = i
	b.filled++
	b.count++
}

func (q *Queue) newChunk() *chunk {
	c := q.spare
	if c == nil {
		return new(chunk)
	}
	q.spare, c.next = c.next, nil
	prefetch.Value(q.spare)
	return c
}

// first finds the bucket with the earliest item. There must be one.
func (q *Queue) first() (level, digit int) {
	level = bits.TrailingZeros16(q.usedLevels)
	return level, bits.TrailingZeros64(q.usedBuckets[level])
}

// spread places a bucket's items anew, in their order. With sift, it drops those that are stale.
func (q *Queue) spread(level, digit int, sift bool) {
	b := q.buckets[level][digit]
	q.buckets[level][digit].first = nil
	q.usedBuckets[level] &^= 1 << digit
	if q.usedBuckets[level] == 0 {
		q.usedLevels &^= 1 << level
	}
	for c := b.first; c != nil; {
		next := c.next
		prefetch.Value(next)
		for _, i := range b.itemsIn(c) {
			if !sift || !i.stale() {
				q.place(i)
			}
		}
		c.next, q.spare = q.spare, c
		c = next
	}
}

// Step runs the next event, and reports whether there was one by the limit.
func (q *Queue) Step(limit time.Duration) bool {
	for {
		for q.taken < len(q.due) {
			q.prefetchDue()
			i := q.due[q.taken]
			q.taken++
			if !i.stale() {
				q.Remove(i.event)
				i.event.Handler.Ring()
				return true
			}
		}
		q.due, q.taken = q.due[:0], 0
		if q.waiting == 0 {
			return false
		}
		level, digit := q.first()
		earliest := q.buckets[level][digit].earliest.at
		if earliest > limit {
			return false
		}
		q.base = earliest
		q.now = max(q.now, earliest)
		if earliest > q.prefetchedTo && q.waiting >= prefetchFrom {
			q.prefetchNext()
		}
		q.spread(level, digit, false)
	}
}

// Advance runs all events up to a time, which becomes the present.
func (q *Queue) Advance(to time.Duration) {
	for q.Step(to) {
	}
	q.now = max(q.now, to)
}

// Next returns the time of the next event, if there is one.
func (q *Queue) Next() (time.Duration, bool) {
	if q.waiting == 0 {
		return 0, false
	}
	if slices.ContainsFunc(q.due[q.taken:], func(i item) bool { return !i.stale() }) {
		return q.base, true
	}
	for {
		level, digit := q.first()
		if earliest := q.buckets[level][digit].earliest; !earliest.stale() {
			return earliest.at, true
		}
		q.spread(level, digit, true)
	}
}
