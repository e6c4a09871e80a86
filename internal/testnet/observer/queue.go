package observer

import (
	"slices"
	"sync"
)

// queue holds numbered items until the observer has them. When it is full, the oldest go.
type queue struct {
	limit int

	mu      sync.Mutex
	items   []item
	first   uint64 // the number of items[0]
	bytes   int
	dropped uint64
}

func (q *queue) push(i item) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items, q.bytes = append(q.items, i), q.bytes+i.size()
	for q.bytes > q.limit && len(q.items) > 1 {
		q.pop()
		q.dropped++
	}
}

func (q *queue) pop() {
	q.bytes -= q.items[0].size()
	q.items[0] = item{}
	q.items, q.first = q.items[1:], q.first+1
}

// fill puts the oldest items into a batch.
func (q *queue) fill(b *batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	count := 0
	for size := 0; count < len(q.items) && size < batchBytes; count++ {
		size += q.items[count].size()
	}
	b.First, b.Items, b.More, b.Dropped = q.first, slices.Clone(q.items[:count]), count < len(q.items), q.dropped
}

// release forgets the items before a number.
func (q *queue) release(next uint64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.first < next && len(q.items) > 0 {
		q.pop()
	}
}

func (q *queue) counts() (waiting int, dropped uint64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.items), q.dropped
}
