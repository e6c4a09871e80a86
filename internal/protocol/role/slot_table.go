package role

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// slotTable holds the headers, proofs and verdicts of recent slots. A history can
// be long, so the work on one block must not walk all of it.
type slotTable struct {
	slots map[uint64]*slot
	// byBlock also has the slots that stand aside.
	byBlock map[chain.Hash]*slot
	// numbers are the keys of slots, ascending.
	numbers       []uint64
	latest        uint64
	latestVerdict uint64
	// pinned is a block that a producer means to return to, or nil.
	pinned *chain.Header
	// opened is woken with each slot.
	opened latch
}

func newSlotTable() slotTable {
	return slotTable{slots: map[uint64]*slot{}, byBlock: map[chain.Hash]*slot{}}
}

// from returns the numbers from one on. They are valid until the table changes.
func (t *slotTable) from(number uint64) []uint64 {
	at, _ := slices.BinarySearch(t.numbers, number)
	return t.numbers[at:]
}

// holding returns nil unless a slot is kept and holds this block.
func (t *slotTable) holding(number uint64, block chain.Hash) *slot {
	if s := t.slots[number]; s != nil && s.header.ID() == block {
		return s
	}
	return nil
}

// newSlot makes a block known, in place of a copy that stood aside.
func (n *Node) newSlot(in *scope, header *chain.Header, from origin) *slot {
	id := header.ID()
	if old := n.table.byBlock[id]; old != nil {
		old.end()
	}
	s := &slot{header: header, seen: n.now, origin: from}
	n.table.byBlock[id] = s
	s.onEnd = func() { delete(n.table.byBlock, id) }
	in.adopt(&s.scope)
	n.wake(&n.table.opened)
	return s
}

func (n *Node) insert(header *chain.Header, from origin) *slot {
	t, number := &n.table, header.Slot()
	s := n.newSlot(n.life, header, from)
	s.outOfOrder = number != n.nextSlot() && n.publishesAll()
	t.slots[number] = s
	t.numbers = slices.Insert(t.numbers, len(t.numbers)-len(t.from(number)), number)
	t.latest = max(t.latest, number)
	n.listAsChild(s)
	return s
}

func (t *slotTable) remove(number uint64) {
	t.slots[number].end()
	delete(t.slots, number)
	at := len(t.numbers) - len(t.from(number))
	// Old slots are at the front, so it is those before it that move.
	copy(t.numbers[1:], t.numbers[:at])
	t.numbers = t.numbers[1:]
}

// awaitSlot waits for a block's header, since a peer may hear of it first. It gives nil at the deadline.
func (n *Node) awaitSlot(in *scope, block chain.Hash, deadline time.Time, then func(*slot)) {
	s := n.table.byBlock[block]
	if s != nil || !deadline.After(n.now) {
		then(s)
		return
	}
	n.until(in, "wait for a header", deadline.Sub(n.now), &n.table.opened, func() { n.awaitSlot(in, block, deadline, then) })
}

// nextSlot is the one that the node expects.
func (n *Node) nextSlot() uint64 { return max(n.table.latest+1, n.fromSlot) }

// firstSlot is the oldest slot still in the history.
func (n *Node) firstSlot() uint64 {
	return max(n.fromSlot, n.table.latest+1-min(n.history, n.table.latest))
}

// prune forgets slots a while after they left the history.
func (n *Node) prune() {
	linger := wire.LingerTime(n.timing)
	first := n.firstSlot()
	oldest := first
	var due, kept []uint64
	for _, number := range n.table.numbers {
		if number >= first {
			break
		}
		s := n.table.slots[number]
		if s.expired.IsZero() {
			s.expired = n.now
		}
		if n.since(s.expired) > linger {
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
			n.retire(n.table.slots[number])
			n.table.remove(number)
		}
	}
	n.useStore("prune the store", func() error {
		if sparse, ok := n.Store.(SparseStore); ok {
			return sparse.PruneExcept(oldest, kept)
		}
		return n.Store.Prune(slices.Min(append(kept, oldest)))
	}, nil)
}

// citable picks, among the slots that are due to be forgotten, those whose coins
// can still be spent: a long attack puts many slots between two heights. They are
// the ancestors of the other slots, and the ends of two branches that the producer
// may return to, the highest and the latest. due ascends.
func (n *Node) citable(due []uint64) (kept []uint64) {
	named, extended := map[chain.Hash]bool{}, map[chain.Hash]bool{}
	for number, s := range n.table.slots {
		_, isDue := slices.BinarySearch(due, number)
		for _, id := range s.header.Ancestors() {
			named[id] = named[id] || !isDue
			extended[id] = true
		}
	}
	var highest, latest *chain.Header
	for _, number := range due {
		header := n.table.slots[number].header
		if extended[header.ID()] {
			continue
		}
		latest = header
		if highest == nil || header.Height() > highest.Height() {
			highest = header
		}
	}
	for _, end := range []*chain.Header{highest, latest, n.table.pinned} {
		if end == nil {
			continue
		}
		for _, id := range append(end.Ancestors(), end.ID()) {
			named[id] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(due), func(number uint64) bool { return !named[n.table.slots[number].header.ID()] })
}

// cites reports whether a slot names a block as an ancestor.
func (t *slotTable) cites(block chain.Hash) bool {
	return slices.ContainsFunc(t.numbers, func(number uint64) bool { return slices.Contains(t.slots[number].header.Ancestors(), block) })
}
