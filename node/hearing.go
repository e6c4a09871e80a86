package node

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// hearing is what a node knows of whether one peer's news reaches it.
type hearing struct {
	sync.Mutex
	// running is the sync that is under way, if any.
	running *progress
	// first and last are when the peer gossiped a header over the present link.
	first, last time.Time
	// answered and failed are when the latest syncs that ended so began.
	answered, failed time.Time
	// unlinked is when the last link broke.
	unlinked time.Time
	covered  coverage
}

func (n *core) hearing(id peer.ID) *hearing { return &n.guard.account(id).hearing }

func (h *hearing) noteHeader() {
	h.Lock()
	defer h.Unlock()
	if h.last = time.Now(); h.first.IsZero() {
		h.first = h.last
	}
}

func (h *hearing) noteUnlinked() {
	h.Lock()
	defer h.Unlock()
	h.first, h.last, h.unlinked = time.Time{}, time.Time{}, time.Now()
	h.covered = coverage{}
}

func (h *hearing) coverage() coverage {
	h.Lock()
	defer h.Unlock()
	return h.covered
}

func (h *hearing) noteCovered(c coverage) {
	h.Lock()
	defer h.Unlock()
	h.covered = c
}

func (h *hearing) noteSync(began time.Time, answered bool) {
	h.Lock()
	defer h.Unlock()
	if h.running = nil; answered {
		h.answered = began
	} else {
		h.failed = began
	}
}

// syncSince says how a sync that began at a moment or later has ended. If none has, it returns the one to wait for.
func (h *hearing) syncSince(moment time.Time, start func() *progress) (running *progress, answered bool) {
	h.Lock()
	defer h.Unlock()
	if answered = !h.answered.Before(moment); answered || !h.failed.Before(moment) {
		return nil, answered
	}
	if h.running == nil || h.running.Err() != nil {
		h.running = start()
	}
	return h.running, false
}

// upToDate reports whether the node has all that the peer knew at a moment. Gossip comes
// in order, so a later header shows that, once a sync has covered the time before the first.
func (h *hearing) upToDate(moment time.Time) bool {
	h.Lock()
	defer h.Unlock()
	return !h.answered.Before(moment) || !h.last.Before(moment) && !h.answered.Before(h.first)
}

func (h *hearing) unlinkedWithin(d time.Duration) bool {
	h.Lock()
	defer h.Unlock()
	return time.Since(h.unlinked) < d
}

// confirm returns once the absence of a proof means something: every full node has
// lately gossiped or been asked, and one of them has not been silent. With no full
// node linked, it makes do with the word of any peer.
func (n *core) confirm(ctx context.Context) bool {
	lately := time.Now().Add(-n.timing.FraudWindow / 4)
	relinkTime := n.relinkTime()
	upToDate := func(id peer.ID) bool { return n.hearing(id).upToDate(lately) }
	restarting := func(id peer.ID) bool {
		return !n.isConnected(id) && !n.guard.banned(id) && n.hearing(id).unlinkedWithin(relinkTime)
	}
	var waited time.Duration
	for since := lately; ; since = time.Now() {
		linked := n.connected(n.fullPeers())
		n.syncWithAll(ctx, slices.DeleteFunc(slices.Clone(linked), upToDate), since)
		full := n.fullPeers()
		changing := slices.ContainsFunc(full, restarting) || !slices.Equal(linked, n.connected(full))
		switch {
		// A link that has just broken may only be restarting. One that keeps breaking cannot hold the node up for ever.
		case changing && waited < relinkTime:
			waited += n.relinkPause()
		case slices.ContainsFunc(linked, upToDate):
			return true
		case len(n.connected(full)) == 0:
			return n.catchUp(ctx)
		}
		if !wait.Sleep(ctx, n.relinkPause()) {
			return false
		}
	}
}

// deafness follows the headers that a node learns of without a full node's gossip.
type deafness struct {
	sync.Mutex
	heard time.Time
	// first and last are when it did so, since it heard any.
	first, last time.Time
}

func (d *deafness) noteGossip() {
	d.Lock()
	defer d.Unlock()
	d.heard, d.first, d.last = time.Now(), time.Time{}, time.Time{}
}

func (d *deafness) noteHeader() {
	d.Lock()
	defer d.Unlock()
	if time.Since(d.heard) < shortestPause {
		return // it came with that gossip
	}
	if d.last = time.Now(); d.first.IsZero() {
		d.first = d.last
	}
}

// deafSince reports whether, since a moment, blocks have gone on for a while with no
// gossip about them. Silence alone shows nothing, since the producer may have stopped.
func (n *core) deafSince(moment time.Time) bool {
	n.deafness.Lock()
	first, last := n.deafness.first, n.deafness.last
	n.deafness.Unlock()
	deaf := min(last.Sub(first), last.Sub(moment))
	return deaf > n.deafTime()
}

// deafTime gives gossip a whole timeout, since it may wait behind a large proof that hanging up would lose.
func (n *core) deafTime() time.Duration { return 2*n.timing.BlockTime + n.timing.SampleTimeout }

// restartMuteLinks hangs up on the peers that answer a deaf node and yet gossip nothing to it.
func (n *core) restartMuteLinks() {
	for _, id := range n.tier.gossipSources() {
		conns := n.host.Network().ConnsToPeer(id)
		fresh := slices.ContainsFunc(conns, func(c network.Conn) bool { return !n.deafSince(c.Stat().Opened) })
		if !fresh && n.hearing(id).upToDate(time.Now().Add(-n.deafTime())) {
			n.hangUp(id, "it answers, but its gossip does not come")
		}
	}
}
