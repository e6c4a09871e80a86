package memnet

import (
	"cmp"
	"container/heap"
)

// entry is a task that waits in at most one queue.
type entry[K cmp.Ordered] struct {
	key   K
	place int // index in the queue plus one; 0 when outside
	run   func()
}

// queue orders entries by key, and can move or drop any of them.
type queue[K cmp.Ordered] []*entry[K]

// first returns the entry with the least key, or nil.
func (q queue[K]) first() *entry[K] {
	if len(q) == 0 {
		return nil
	}
	return q[0]
}

// set adds e, or moves it if it is queued already.
func (q *queue[K]) set(e *entry[K], key K) {
	e.key = key
	if e.place == 0 {
		heap.Push(q, e)
	} else {
		heap.Fix(q, e.place-1)
	}
}

// remove drops e if it is queued.
func (q *queue[K]) remove(e *entry[K]) {
	if e.place != 0 {
		heap.Remove(q, e.place-1)
	}
}

func (q queue[K]) Len() int           { return len(q) }
func (q queue[K]) Less(i, j int) bool { return q[i].key < q[j].key }

func (q queue[K]) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].place, q[j].place = i+1, j+1
}

func (q *queue[K]) Push(x any) {
	e := x.(*entry[K])
	*q = append(*q, e)
	e.place = len(*q)
}

func (q *queue[K]) Pop() any {
	last := len(*q) - 1
	e := (*q)[last]
	(*q)[last] = nil
	*q = (*q)[:last]
	e.place = 0
	return e
}
