package role

import (
	"cmp"
	"slices"
)

// turns has a node download one block at a time, the oldest first. Deadlines that
// start together, as in catching up, would share the link and all be missed.
type turns struct {
	taken   bool
	waiting []turn
}

type turn struct {
	slot  uint64
	in    *scope
	begin func(turn *scope)
}

// takeTurn calls begin when it is a slot's turn, with a scope that ends it. A turn lasts
// one block time at most, so that a slow block cannot put the node behind the chain.
func (n *Node) takeTurn(in *scope, s *slot, begin func(turn *scope)) {
	t, number := &n.turns, s.header.Slot()
	at, _ := slices.BinarySearchFunc(t.waiting, number, func(w turn, slot uint64) int { return cmp.Compare(w.slot, slot) })
	t.waiting = slices.Insert(t.waiting, at, turn{number, in, begin})
	if t.taken {
		return
	}
	t.taken = true
	if s.outOfOrder {
		// Missed blocks come all at once, the newest first. Full nodes that missed them too begin with the oldest.
		n.after(n.life, "wait for older blocks", n.patience(), n.passTurn)
	} else {
		n.soon(n.life, n.passTurn)
	}
}

func (n *Node) passTurn() {
	t := &n.turns
	t.taken = len(t.waiting) > 0
	if !t.taken {
		return
	}
	next := t.waiting[0]
	t.waiting[0] = turn{}
	t.waiting = t.waiting[1:]
	lasting := next.in.child(func() { n.soon(n.life, n.passTurn) })
	if lasting.live() {
		n.after(lasting, "end the turn", n.timing.BlockTime, lasting.end)
		next.begin(lasting)
	}
}
