package node

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

func (n *core) serveTell(_ context.Context, s *stream) error { return n.receiveItem(s, told) }

func (n *core) serveSync(_ context.Context, s *stream) error {
	var inventory wire.Inventory
	if err := s.receive(&inventory, int(n.history)*heldSize+wire.Slack); err != nil {
		return err
	}
	if inventory.Full && n.tier.relays() {
		n.noteFullNode(s.peer)
	}
	n.askBack(s.peer, &inventory)
	items := n.newsFor(&inventory)
	n.guard.account(s.peer).allowance.ReserveN(time.Now(), len(items))
	for _, item := range items {
		if err := s.send(item); err != nil {
			return err
		}
	}
	return nil
}

// newsFor lists what a peer lacks, newest first: it then knows where the history
// starts before it meets a slot that may have left it.
func (n *core) newsFor(inventory *wire.Inventory) []*wire.Item {
	held := make(map[uint64]*wire.Held, len(inventory.Held))
	for _, h := range inventory.Held {
		held[h.Slot] = h
	}
	n.table.Lock()
	defer n.table.Unlock()
	var items []*wire.Item
	for _, number := range slices.Backward(n.table.from(max(inventory.FromSlot, n.firstSlot()))) {
		s, theirs := n.table.slots[number], held[number]
		id := s.header.ID()
		switch {
		case n.shares != nil && !n.shares(s):
		case proofRank(s.proof) > theirs.GetProof():
			items = append(items, &wire.Item{Kind: &wire.Item_Proof{Proof: s.proof.Bytes()}})
		case theirs.GetProof() == 0 && !bytes.Equal(theirs.GetHeader(), id[:idPrefix]):
			items = append(items, &wire.Item{Kind: &wire.Item_Header{Header: s.header.Bytes()}})
		}
	}
	return items
}

// askBack fetches what a caller's inventory shows and the node lacks: a restarted
// full node asks none of the light nodes, and they may be the only ones with a proof.
func (n *core) askBack(id peer.ID, inventory *wire.Inventory) {
	if !n.tier.listens() || !n.lacksSome(inventory) {
		return
	}
	if _, queued := n.syncer.callers.LoadOrStore(id, true); queued {
		return
	}
	called := time.Now()
	n.spawn(func() {
		defer n.syncer.callers.Delete(id)
		// A few at a time, since all of a thousand callers may have the same proof.
		if n.syncer.askingBack.Acquire(n.ctx, 1) != nil {
			return
		}
		defer n.syncer.askingBack.Release(1)
		if n.lacksSome(inventory) {
			n.syncSince(n.ctx, id, called)
		}
	})
}

func (n *core) lacksSome(inventory *wire.Inventory) bool {
	n.table.Lock()
	defer n.table.Unlock()
	return slices.ContainsFunc(inventory.Held, func(theirs *wire.Held) bool {
		s := n.table.slots[theirs.Slot]
		switch {
		case theirs.Slot < n.firstSlot():
			return false
		case s == nil:
			// An oracle node also holds headers that the ledger refused, and passes none on.
			return theirs.Proof > 0 || n.tier.relays() && n.route.publishesAll()
		}
		id := s.header.ID()
		return theirs.Proof > proofRank(s.proof) || s.proof == nil && !bytes.Equal(theirs.Header, id[:idPrefix])
	})
}
