package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/sync/semaphore"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

const (
	idPrefix = 16
	heldSize = 40 // bounds one entry of an inventory
	// maxAskingBack is how many callers a node asks at a time.
	maxAskingBack = 4
	// lightSources is how many light peers a round asks, beside the full nodes and the producer.
	lightSources = 2
)

// syncer fetches the headers and proofs that gossip did not bring.
type syncer struct {
	wanted chan struct{}
	// callers holds the ids of the peers that wait to be asked back.
	callers    sync.Map
	askingBack *semaphore.Weighted

	mu sync.Mutex
	// next closes when a round that has not begun yet has been answered.
	next chan struct{}
	// unsettled is when gossip last became unreliable.
	unsettled time.Time
	// heard is when gossip last brought news, missed when a sync did, and answered when one last ended well.
	heard, missed, answered time.Time
	// caughtUp is when the last round that was answered began.
	caughtUp time.Time
}

func newSyncer() syncer {
	return syncer{
		wanted: make(chan struct{}, 1), next: make(chan struct{}), askingBack: semaphore.NewWeighted(maxAskingBack), heard: time.Now(),
	}
}

func (s *syncer) noteNews(from origin) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if from == gossiped {
		s.heard = time.Now()
	} else {
		s.missed = time.Now()
	}
}

func (n *core) requestSync() { signal(n.syncer.wanted) }

// unsettle notes that gossip may have been missed, and may be for a moment yet, and asks at once.
func (n *core) unsettle() {
	n.doubtGossip()
	n.requestSync()
}

// doubtGossip is unsettle for what peers can cause at will. The node asks once all has settled.
func (n *core) doubtGossip() {
	n.syncer.mu.Lock()
	defer n.syncer.mu.Unlock()
	n.syncer.unsettled = time.Now()
}

// settledBy reports whether gossip has been reliable ever since a moment.
func (n *core) settledBy(moment time.Time) bool {
	settleTime := n.settleTime()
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

// caughtUpSince reports whether a round has been answered that began after a moment, with gossip reliable ever since.
func (n *core) caughtUpSince(moment time.Time) bool {
	n.syncer.mu.Lock()
	began := n.syncer.caughtUp
	n.syncer.mu.Unlock()
	return began.After(moment) && n.settledBy(began)
}

func (n *core) startSync() {
	n.handle(wire.Sync, n.serveSync)
	if n.keepsAncestors {
		n.handle(wire.Ancestor, n.serveAncestor)
	}
	if n.tier.listens() {
		n.handle(wire.Tell, n.serveTell)
	}
	n.spawn(n.syncLoop)
}

func (n *core) syncLoop() {
	period := max(n.timing.BlockTime, n.waits.heartbeat)
	look := time.NewTicker(period)
	defer look.Stop()
	routine := wire.RoutineTime(n.timing)
	lastRound, lastWatch := time.Now(), time.Now()
	var waiting []chan struct{}
	var received int64
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-n.syncer.wanted:
		case <-look.C:
			if time.Since(lastWatch) >= routine {
				lastWatch = time.Now()
				n.watchWantedLinks()
			}
			before := received
			received = n.receivedFromSources()
			justSettled := !n.settledBy(lastRound) && n.settledBy(time.Now())
			if !n.mustPoll(period, received-before) && !justSettled && len(waiting) == 0 && time.Since(lastRound) < routine {
				continue
			}
			n.guard.sweep()
		}
		lastRound = time.Now()
		n.syncer.mu.Lock()
		waiting = append(waiting, n.syncer.next)
		n.syncer.next = make(chan struct{})
		n.syncer.mu.Unlock()
		if !n.tier.listens() || n.syncRound() {
			for _, answered := range waiting {
				close(answered)
			}
			waiting = nil
			n.syncer.mu.Lock()
			n.syncer.caughtUp = lastRound
			n.syncer.mu.Unlock()
		}
		n.restartMuteLinks()
	}
}

func (n *core) receivedFromSources() (bytes int64) {
	for _, id := range n.tier.gossipSources() {
		bytes += n.receivedFrom(id)
	}
	return bytes
}

// mustPoll reports whether gossip is too quiet to be relied on, when its sources have sent so many bytes in the last period.
func (n *core) mustPoll(period time.Duration, received int64) bool {
	const packet = 1500
	n.syncer.mu.Lock()
	heard, missed, answered := n.syncer.heard, n.syncer.missed, n.syncer.answered
	n.syncer.mu.Unlock()
	switch silence := time.Since(heard); {
	case silence < period:
		return false
	case !n.tier.hasAllFullNodes(), missed.After(heard) && time.Since(missed) < n.quietTime():
		return true
	case received > packet:
		// News may be on its way over a slow link, and asking would bring it once more from each peer.
		return false
	default:
		// The longer a network has been at rest, the more rarely it is asked.
		return min(silence, time.Since(answered)) >= max(n.quietTime(), min(silence, time.Since(missed))/2)
	}
}

// syncRound asks its peers all at once, so that one which stalls hides nothing.
// It reports whether any answered.
func (n *core) syncRound() bool {
	light := n.connected(n.lightPeers())
	sources := slices.Concat(n.connected(append(n.fullPeers(), n.route.publisher())), light[:min(len(light), lightSources)])
	return n.syncWithAll(n.ctx, sources, time.Now())
}

func (n *core) syncWithAll(ctx context.Context, sources []peer.ID, since time.Time) bool {
	var answered atomic.Bool
	var round sync.WaitGroup
	for _, id := range sources {
		round.Go(func() {
			if n.syncSince(ctx, id, since) {
				answered.Store(true)
			}
		})
	}
	round.Wait()
	return answered.Load()
}

// syncSince reports whether a peer answered a sync that began at a moment or later. It starts
// one if none has. A sync that stands still is given up on but left running: on a crowded
// link, each new one would queue the same proofs again.
func (n *core) syncSince(ctx context.Context, id peer.ID, moment time.Time) bool {
	h := n.hearing(id)
	for {
		running, answered := h.syncSince(moment, func() *progress { return n.startSyncWith(id, h) })
		if running == nil {
			return answered
		}
		left := n.timing.SampleTimeout - running.stoodStill()
		if left <= 0 || !wait.Until(ctx, running.Done(), left) || n.ctx.Err() != nil {
			return false
		}
	}
}

// startSyncWith returns a context that ends with the sync.
func (n *core) startSyncWith(id peer.ID, h *hearing) *progress {
	began := time.Now()
	ctx, cancel := withProgress(n.ctx, n.transferTimeout())
	n.spawn(func() {
		defer cancel()
		inventory, covered := n.inventoryFor(h)
		answered := n.syncWith(ctx, id, inventory) == nil
		h.noteSync(began, answered)
		if answered {
			h.noteCovered(covered)
			n.syncer.mu.Lock()
			defer n.syncer.mu.Unlock()
			n.syncer.answered = time.Now()
		}
	})
	return ctx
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
	case from == told || n.tier.relays():
		n.publish(wire.Headers, item.GetHeader())
	}
	return err
}
