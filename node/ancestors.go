package node

import (
	"context"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// citable picks, among the slots that are due to be forgotten, those whose coins
// can still be spent: a long attack puts many slots between two heights. They are
// the ancestors of the other slots, and the ends of two branches that the producer
// may return to, the highest and the latest. The table is locked, and due ascends.
func (n *core) citable(due []uint64) (kept []uint64) {
	named, extended := map[chain.Hash]bool{}, map[chain.Hash]bool{}
	for number, s := range n.table.slots {
		_, isDue := slices.BinarySearch(due, number)
		for _, id := range s.header.Ancestors() {
			named[id], extended[id] = named[id] || !isDue, true
		}
	}
	var highest, latest *chain.Header
	for _, number := range due {
		if header := n.table.slots[number].header; !extended[header.ID()] {
			if latest = header; highest == nil || header.Height() > highest.Height() {
				highest = header
			}
		}
	}
	if latest != nil {
		for _, id := range slices.Concat(highest.Ancestors(), latest.Ancestors(), []chain.Hash{highest.ID(), latest.ID()}) {
			named[id] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(due), func(number uint64) bool { return !named[n.table.slots[number].header.ID()] })
}

// serveAncestor gives the header of a kept block, also of one that has left the history.
func (n *core) serveAncestor(_ context.Context, stream *stream) error {
	id, _, err := stream.receiveSymbols(0)
	if err != nil {
		return err
	}
	n.table.Lock()
	s := n.table.find(id)
	shared := s != nil && (n.shares == nil || n.shares(s))
	n.table.Unlock()
	if !shared {
		return errNoBlock
	}
	return stream.send(&wire.Item{Kind: &wire.Item_Header{Header: s.header.Bytes()}})
}

func (n *core) requestAncestor(ctx context.Context, from peer.ID, id chain.Hash) (header *chain.Header, err error) {
	ctx, cancel := context.WithTimeout(ctx, n.timing.SampleTimeout)
	defer cancel()
	err = n.ask(ctx, from, wire.Ancestor, func(s *stream) error {
		if err := s.sendSymbols(id, nil); err != nil {
			return err
		}
		var item wire.Item
		if err := s.receive(&item, n.chain.MaxHeaderSize()+wire.Slack); err != nil {
			return err
		}
		if header, err = n.parseHeader(item.GetHeader()); err == nil && header.ID() != id {
			return fmt.Errorf("%w: not the header that was asked for", wire.ErrInvalid)
		}
		return err
	})
	return header, err
}

// cites reports whether a slot names a block as an ancestor. The table is locked.
func (t *slotTable) cites(block chain.Hash) bool {
	for _, s := range t.slots {
		if slices.Contains(s.header.Ancestors(), block) {
			return true
		}
	}
	return false
}
