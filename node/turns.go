package node

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

// turns has a node download one block at a time, the oldest first. Deadlines that
// start together, as in catching up, would share the link and all be missed.
type turns struct {
	sync.Mutex
	taken   bool
	waiting []waiter
}

type waiter struct {
	slot  uint64
	ready chan struct{}
}

// takeTurn waits until it is a slot's turn, and returns what ends it. A turn lasts
// one block time at most, so that a slow block cannot put the node behind the chain.
func (n *core) takeTurn(s *slot) (end func(), ok bool) {
	ready := n.turns.join(s.header.Slot())
	select {
	case <-ready:
	case <-n.ctx.Done():
		return nil, false
	}
	pass := sync.OnceFunc(n.turns.pass)
	limit := time.AfterFunc(n.timing.BlockTime, pass)
	return func() {
		limit.Stop()
		pass()
	}, true
}

func (t *turns) join(slot uint64) <-chan struct{} {
	t.Lock()
	defer t.Unlock()
	w := waiter{slot, make(chan struct{})}
	if t.taken {
		at, _ := slices.BinarySearchFunc(t.waiting, slot, func(w waiter, slot uint64) int { return cmp.Compare(w.slot, slot) })
		t.waiting = slices.Insert(t.waiting, at, w)
	} else {
		t.taken = true
		close(w.ready)
	}
	return w.ready
}

func (t *turns) pass() {
	t.Lock()
	defer t.Unlock()
	if t.taken = len(t.waiting) > 0; t.taken {
		close(t.waiting[0].ready)
		t.waiting = t.waiting[1:]
	}
}
