package node

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

const (
	idPrefix = 16
	heldSize = 40 // bounds one entry of an inventory
	// settleTime is how long gossip takes to flow over a new link.
	settleTime = 2 * heartbeat
	// lightSources is how many light peers a round asks, beside the full nodes and the producer.
	lightSources = 2
)

// syncer fetches the headers and proofs that gossip did not bring.
type syncer struct {
	wanted chan struct{}
	// heard says that gossip brought news since the last look.
	heard atomic.Bool

	mu sync.Mutex
	// next closes when a round that has not begun yet has been answered.
	next chan struct{}
	// unsettled is when gossip last became unreliable.
	unsettled time.Time
}

func newSyncer() syncer { return syncer{wanted: make(chan struct{}, 1), next: make(chan struct{})} }

func (n *core) requestSync() { signal(n.syncer.wanted) }

// unsettle notes that gossip may have been missed, and may be for a moment yet.
func (n *core) unsettle() {
	n.syncer.mu.Lock()
	n.syncer.unsettled = time.Now()
	n.syncer.mu.Unlock()
	n.requestSync()
}

// settledBy reports whether gossip has been reliable ever since a moment.
func (n *core) settledBy(moment time.Time) bool {
	n.syncer.mu.Lock()
	defer n.syncer.mu.Unlock()
	return !n.syncer.unsettled.Add(settleTime).After(moment)
}

// catchUp asks several peers for news, and waits until some have answered.
func (n *core) catchUp(ctx context.Context) bool {
	n.syncer.mu.Lock()
	answered := n.syncer.next
	n.syncer.mu.Unlock()
	n.requestSync()
	select {
	case <-answered:
		return true
	case <-ctx.Done():
		return false
	}
}

func (n *core) startSync() {
	n.handle(wire.Sync, n.serveSync)
	if !n.isSource() {
		n.handle(wire.Tell, n.serveTell)
	}
	n.spawn(n.syncLoop)
}

func (n *core) syncLoop() {
	look := time.NewTicker(max(n.timing.BlockTime, n.patience()))
	defer look.Stop()
	// The net under all the cases that a node cannot notice.
	routine := max(8*n.timing.SampleTimeout, 16*n.timing.BlockTime)
	lastRound := time.Now()
	var waiting []chan struct{}
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-n.syncer.wanted:
		case <-look.C:
			deaf := !n.syncer.heard.Swap(false) && !n.hasAllFullNodes()
			justSettled := !n.settledBy(lastRound) && n.settledBy(time.Now())
			if !deaf && !justSettled && len(waiting) == 0 && time.Since(lastRound) < routine {
				continue
			}
			n.guard.sweep()
		}
		lastRound = time.Now()
		n.syncer.mu.Lock()
		waiting = append(waiting, n.syncer.next)
		n.syncer.next = make(chan struct{})
		n.syncer.mu.Unlock()
		if n.isSource() || n.syncRound() {
			for _, answered := range waiting {
				close(answered)
			}
			waiting = nil
		}
	}
}

func (n *core) hasAllFullNodes() bool {
	if n.hub {
		return true
	}
	full := n.fullPeers()
	return len(full) > 0 && len(n.connected(full)) == len(full)
}

// syncRound asks its peers all at once, so that one which stalls hides nothing.
// It reports whether any answered.
func (n *core) syncRound() bool {
	light := n.connected(n.lightPeers())
	sources := slices.Concat(n.connected(append(n.fullPeers(), n.publisher)), light[:min(len(light), lightSources)])
	inventory := n.inventory()
	ctx, cancel := context.WithTimeout(n.ctx, n.timing.SampleTimeout)
	defer cancel()
	var answered atomic.Bool
	var round sync.WaitGroup
	for _, id := range sources {
		round.Go(func() {
			if n.syncWith(ctx, id, inventory) == nil {
				answered.Store(true)
			}
		})
	}
	round.Wait()
	return answered.Load()
}

func (n *core) inventory() *wire.Inventory {
	n.book.Lock()
	defer n.book.Unlock()
	inventory := &wire.Inventory{FromSlot: n.firstSlot(), Full: n.hub}
	for number, s := range n.book.slots {
		if number >= inventory.FromSlot {
			id := s.header.ID()
			inventory.Held = append(inventory.Held, &wire.Held{Slot: number, Header: id[:idPrefix], Proof: proofRank(s.proof)})
		}
	}
	return inventory
}

func (n *core) syncWith(ctx context.Context, id peer.ID, inventory *wire.Inventory) error {
	return n.ask(ctx, id, wire.Sync, func(s *stream) error {
		if err := s.send(inventory); err != nil {
			return err
		}
		for range n.history + 1 {
			if err := n.receiveItem(s, synced); errors.Is(err, io.EOF) && !errors.Is(err, wire.ErrInvalid) {
				return nil
			} else if err != nil {
				return err
			}
		}
		return fmt.Errorf("%w: more slots than the history holds", wire.ErrInvalid)
	})
}

// receiveItem takes one header or proof. Gossip has not carried it here, so news is passed on.
func (n *core) receiveItem(s *stream, from origin) error {
	var item wire.Item
	if err := s.receive(&item, fraudproof.MaxSize(n.chain)+wire.Slack); err != nil {
		return err
	}
	news, err := n.takeItem(&item, from)
	switch {
	case !news:
	case item.GetProof() != nil:
		n.publish(wire.Proofs, item.GetProof())
	case from == told || n.hub:
		n.publish(wire.Headers, item.GetHeader())
	}
	return err
}

func (n *core) serveTell(_ context.Context, s *stream) error { return n.receiveItem(s, told) }

func (n *core) serveSync(_ context.Context, s *stream) error {
	var inventory wire.Inventory
	if err := s.receive(&inventory, int(n.history)*heldSize+wire.Slack); err != nil {
		return err
	}
	if inventory.Full && n.hub {
		n.noteFullNode(s.peer)
	}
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
	n.book.Lock()
	defer n.book.Unlock()
	var items []*wire.Item
	for _, number := range slices.Backward(slices.Sorted(maps.Keys(n.book.slots))) {
		if number < max(inventory.FromSlot, n.firstSlot()) {
			break
		}
		s, theirs := n.book.slots[number], held[number]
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
