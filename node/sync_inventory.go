package node

import (
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// recentSlots is how far a short inventory reaches behind the last one, beyond the slots that may still be open.
const recentSlots = 64

// coverage is what the syncs over one link have asked about.
type coverage struct {
	// whole is when the last began that listed the whole history, and wholeSlot the node's latest slot by then.
	whole     time.Time
	wholeSlot uint64
	// lastSlot is its latest slot when the last one of any kind began.
	lastSlot uint64
}

// inventoryFor lists the whole history on a new link, after a doubt about gossip, and each time that the
// chain has grown by an eighth of it. In between it lists recent slots, or a node that polls for
// every block would do work that grows with the square of the history.
func (n *core) inventoryFor(h *hearing) (*wire.Inventory, coverage) {
	covered := h.coverage()
	reliable := !covered.whole.IsZero() && n.settledBy(covered.whole)
	n.table.Lock()
	defer n.table.Unlock()
	from, latest := n.firstSlot(), n.table.latest
	if reliable && latest-covered.wholeSlot < n.history/8 {
		reach := recentSlots + uint64(2*n.timing.Deadline()/n.timing.BlockTime)
		from = max(from, covered.lastSlot-min(covered.lastSlot, reach))
	} else {
		covered.whole, covered.wholeSlot = time.Now(), latest
	}
	covered.lastSlot = latest

	inventory := &wire.Inventory{FromSlot: from, Full: n.tier.relays()}
	for _, number := range n.table.from(from) {
		s := n.table.slots[number]
		id := s.header.ID()
		inventory.Held = append(inventory.Held, &wire.Held{Slot: number, Header: id[:idPrefix], Proof: proofRank(s.proof)})
	}
	return inventory, covered
}
