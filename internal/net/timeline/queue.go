// Package timeline is the time of a discrete-event simulation: a queue of events, and tasks that sleep on it.
//
// Events run in the order of their times, and those of one time in the order in which they were set.
// Nothing here is safe for concurrent use, and nothing depends on the machine.
package timeline

import (
	"math/bits"
	"slices"
	"time"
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
	// keptItems bounds the room that an empty bucket keeps. All timers of a large network pass through some at once.
	keptItems = 1 << 12
)

// Queue is a radix heap: an item's bucket is named by the highest digit in which its time differs from the
// base. Its cost does not grow with the number of events, and it never touches one before it is due.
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
}

type bucket struct {
	items    []item
	earliest item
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
	if len(b.items) == 0 || i.at < b.earliest.at {
		b.earliest = i
	}
	b.items = append(b.items, i)
	q.usedBuckets[level] |= 1 << digit
	q.usedLevels |= 1 << level
}

// first finds the bucket with the earliest item. There must be one.
func (q *Queue) first() (level, digit int) {
	level = bits.TrailingZeros16(q.usedLevels)
	return level, bits.TrailingZeros64(q.usedBuckets[level])
}

// empty takes the items out of a bucket. They are valid until something is placed there.
func (q *Queue) empty(level, digit int) []item {
	b := &q.buckets[level][digit]
	items := b.items
	b.items = items[:0]
	if cap(items) > keptItems {
		b.items = nil
	}
	q.usedBuckets[level] &^= 1 << digit
	if q.usedBuckets[level] == 0 {
		q.usedLevels &^= 1 << level
	}
	return items
}

// Step runs the next event, and reports whether there was one by the limit.
func (q *Queue) Step(limit time.Duration) bool {
	for {
		for q.taken < len(q.due) {
			i := q.due[q.taken]
			q.taken++
			if !i.stale() {
				q.now = i.at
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
		for _, i := range q.empty(level, digit) {
			q.place(i)
		}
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
		// They return to the same bucket, each no further on than it was.
		for _, i := range q.empty(level, digit) {
			if !i.stale() {
				q.place(i)
			}
		}
	}
}
