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
	ready, free := n.turns.join(s.header.Slot())
	switch {
	case free && s.outOfOrder:
		// Missed blocks come all at once, the newest first. Full nodes that missed them too begin with the oldest.
		time.AfterFunc(n.patience(), n.turns.pass)
	case free:
		n.turns.pass()
	}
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

// join reports whether no turn is under way. The caller must then pass.
func (t *turns) join(slot uint64) (ready <-chan struct{}, free bool) {
	t.Lock()
	defer t.Unlock()
	w := waiter{slot, make(chan struct{})}
	at, _ := slices.BinarySearchFunc(t.waiting, slot, func(w waiter, slot uint64) int { return cmp.Compare(w.slot, slot) })
	t.waiting = slices.Insert(t.waiting, at, w)
	free = !t.taken
	t.taken = true
	return w.ready, free
}

func (t *turns) pass() {
	t.Lock()
	defer t.Unlock()
	if t.taken = len(t.waiting) > 0; t.taken {
		close(t.waiting[0].ready)
		t.waiting = t.waiting[1:]
	}
}
