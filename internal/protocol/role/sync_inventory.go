package role

import (
	"bytes"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

const (
	idPrefix = 16
	heldSize = 40 // bounds one entry of an inventory
	// recentSlots is how far a short inventory reaches behind the last one, beyond the slots that may still be open.
	recentSlots = 64
	// maxAskingBack is how many callers a node asks at a time.
	maxAskingBack = 4
)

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
func (n *Node) inventoryFor(covered coverage) (*wire.Inventory, coverage) {
	reliable := !covered.whole.IsZero() && n.settledBy(covered.whole)
	from, latest := n.firstSlot(), n.table.latest
	if reliable && latest-covered.wholeSlot < n.history/8 {
		reach := recentSlots + uint64(2*n.timing.Deadline()/n.timing.BlockTime)
		from = max(from, covered.lastSlot-min(covered.lastSlot, reach))
	} else {
		covered.whole = n.now
		covered.wholeSlot = latest
	}
	covered.lastSlot = latest

	inventory := &wire.Inventory{FromSlot: from, Full: n.Tier == Hub}
	numbers := n.table.from(from)
	inventory.Held = make([]*wire.Held, len(numbers))
	for i, number := range numbers {
		inventory.Held[i] = n.table.slots[number].listed()
	}
	return inventory, covered
}

// listed is the slot's entry in an inventory. It is made again only for a new proof, since every block brings a few syncs.
func (s *slot) listed() *wire.Held {
	if rank := proofRank(s.proof); s.entry == nil || s.entry.Proof != rank {
		id := s.header.ID()
		s.entry = &wire.Held{Slot: s.header.Slot(), Header: id[:idPrefix], Proof: rank}
	}
	return s.entry
}

func (n *Node) serveSync(x *Exchange) {
	receive(x, &wire.Inventory{}, int(n.history)*heldSize+wire.Slack, func(inventory *wire.Inventory) {
		if inventory.Full && n.Tier == Hub {
			n.noteFullNode(x.Peer)
		}
		n.askBack(x.Peer, inventory)
		items := n.newsFor(inventory)
		n.allowanceOf(n.peer(x.Peer)).ReserveN(n.now, len(items))
		sendItems(x, items)
	})
}

func sendItems(x *Exchange, items []*wire.Item) {
	if len(items) == 0 {
		x.close()
		return
	}
	x.send(items[0], func() { sendItems(x, items[1:]) })
}

// newsFor lists what a peer lacks, newest first: it then knows where the history
// starts before it meets a slot that may have left it.
func (n *Node) newsFor(inventory *wire.Inventory) (items []*wire.Item) {
	held := make(map[uint64]*wire.Held, len(inventory.Held))
	for _, h := range inventory.Held {
		held[h.Slot] = h
	}
	for _, number := range slices.Backward(n.table.from(max(inventory.FromSlot, n.firstSlot()))) {
		s, theirs := n.table.slots[number], held[number]
		switch {
		case !n.conduct.shares(s):
		case proofRank(s.proof) > theirs.GetProof():
			items = append(items, ProofItem(s.proof.Bytes()))
		case theirs.GetProof() == 0 && !names(theirs, s):
			items = append(items, headerItem(s.header.Bytes()))
		}
	}
	return items
}

func names(held *wire.Held, s *slot) bool {
	id := s.header.ID()
	return bytes.Equal(held.GetHeader(), id[:idPrefix])
}

// askBack fetches what a caller's inventory shows and the node lacks: a restarted
// full node asks none of the light nodes, and they may be the only ones with a proof.
func (n *Node) askBack(id peer.ID, inventory *wire.Inventory) {
	if !n.Tier.listens() || !n.lacksSome(inventory) {
		return
	}
	h := &n.peer(id).dealings().hearing
	if h.askedBack {
		return
	}
	h.askedBack = true
	called := n.now
	asking := n.life.child(func() { h.askedBack = false })
	// A few at a time, since all of a thousand callers may have the same proof.
	n.claim(asking, &n.syncer.askingBack, 1, func(*scope) {
		if !n.lacksSome(inventory) {
			asking.end()
			return
		}
		n.syncSince(asking, id, called, func(bool) { asking.end() })
	})
}

func (n *Node) lacksSome(inventory *wire.Inventory) bool {
	return slices.ContainsFunc(inventory.Held, func(theirs *wire.Held) bool {
		s := n.table.slots[theirs.Slot]
		switch {
		case theirs.Slot < n.firstSlot():
			return false
		case s == nil:
			// An oracle node also holds headers that the ledger refused, and passes none on.
			return theirs.Proof > 0 || n.Tier == Hub && n.publishesAll()
		}
		return theirs.Proof > proofRank(s.proof) || s.proof == nil && !names(theirs, s)
	})
}

// serveAncestor gives the header of a kept block, also of one that has left the history.
func (n *Node) serveAncestor(x *Exchange) {
	x.receiveSymbols(0, func(id chain.Hash, _ []int) {
		s := n.table.byBlock[id]
		if s == nil || s.origin == aside || !n.conduct.shares(s) {
			x.finish(errNoBlock)
			return
		}
		x.send(headerItem(s.header.Bytes()), x.close)
	})
}
