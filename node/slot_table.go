package node

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
)

// slotTable holds the headers, proofs and verdicts of recent slots. A history can
// be long, so the work on one block must not walk all of it.
type slotTable struct {
	sync.Mutex
	slots   map[uint64]*slot
	byBlock map[chain.Hash]*slot
	// numbers are the keys of slots, ascending.
	numbers       []uint64
	latest        uint64
	latestVerdict uint64
	// opened is closed with the next slot. It is made for the first who waits.
	opened chan struct{}
}

func newSlotTable() slotTable {
	return slotTable{slots: map[uint64]*slot{}, byBlock: map[chain.Hash]*slot{}}
}

// find returns the slot that holds a block, or nil. The table is locked, as for the next three methods.
func (t *slotTable) find(block chain.Hash) *slot { return t.byBlock[block] }

// from returns the numbers from one on. They are valid until the table changes.
func (t *slotTable) from(number uint64) []uint64 {
	at, _ := slices.BinarySearch(t.numbers, number)
	return t.numbers[at:]
}

func (t *slotTable) add(s *slot) {
	number := s.header.Slot()
	t.slots[number], t.byBlock[s.header.ID()] = s, s
	t.numbers = slices.Insert(t.numbers, len(t.numbers)-len(t.from(number)), number)
	t.latest = max(t.latest, number)
	if t.opened != nil {
		close(t.opened)
		t.opened = nil
	}
}

func (t *slotTable) remove(number uint64) {
	s := t.slots[number]
	s.forget()
	delete(t.slots, number)
	delete(t.byBlock, s.header.ID())
	at := len(t.numbers) - len(t.from(number))
	// Old slots are at the front, so it is those before it that move.
	copy(t.numbers[1:], t.numbers[:at])
	t.numbers = t.numbers[1:]
}

// awaitSlot waits for a block's header, since a peer may hear of it first. It returns nil once the context ends.
func (n *core) awaitSlot(ctx context.Context, block chain.Hash) *slot {
	for {
		n.table.Lock()
		s := n.table.find(block)
		if s == nil && n.table.opened == nil {
			n.table.opened = make(chan struct{})
		}
		opened := n.table.opened
		n.table.Unlock()
		if s != nil {
			return s
		}
		select {
		case <-opened:
		case <-ctx.Done():
			return nil
		}
	}
}

// nextSlot is the one that the node expects. The table is locked.
func (n *core) nextSlot() uint64 { return max(n.table.latest+1, n.fromSlot) }

// firstSlot is the oldest slot still in the history. The table is locked.
func (n *core) firstSlot() uint64 {
	return max(n.fromSlot, n.table.latest+1-min(n.history, n.table.latest))
}

// prune forgets slots a while after they left the history, so that a node which
// began on one at the last moment can finish and be served. The table is locked.
func (n *core) prune() {
	linger := 2 * n.timing.Deadline()
	now, first := time.Now(), n.firstSlot()
	oldest := first
	var due, kept []uint64
	for _, number := range n.table.numbers {
		if number >= first {
			break
		}
		s := n.table.slots[number]
		if s.expired.IsZero() {
			s.expired = now
		}
		if now.Sub(s.expired) > linger {
			due = append(due, number)
		} else {
			oldest = min(oldest, number)
		}
	}
	if n.keepsAncestors && len(due) > 0 {
		kept = n.citable(due)
	}
	if len(kept) == len(due) {
		return
	}
	for _, number := range due {
		if !slices.Contains(kept, number) {
			n.table.remove(number)
		}
	}
	if sparse, ok := n.store.(SparseStore); ok {
		n.check(sparse.PruneExcept(oldest, kept))
	} else {
		n.check(n.store.Prune(slices.Min(append(kept, oldest))))
	}
}
