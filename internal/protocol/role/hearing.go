package role

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
)

// hearing is what a node knows of whether one peer's news reaches it.
type hearing struct {
	// running is the sync that is under way, if any, and ended is woken when it is no more.
	running *Exchange
	ended   latch
	// first and last are when the peer gossiped a header over the present link.
	first, last time.Time
	// answered and failed are when the latest syncs that ended so began.
	answered, failed time.Time
	// unlinked is when the last link broke.
	unlinked time.Time
	covered  coverage
	// askedBack says that the peer waits to be asked back, or is being asked.
	askedBack bool
}

func (h *hearing) noteHeader(now time.Time) {
	h.last = now
	if h.first.IsZero() {
		h.first = now
	}
}

func (h *hearing) noteUnlinked(now time.Time) {
	h.first, h.last = time.Time{}, time.Time{}
	h.unlinked = now
	h.covered = coverage{}
}

// upToDate reports whether the node has all that the peer knew at a moment. Gossip comes
// in order, so a later header shows that, once a sync has covered the time before the first.
func (h *hearing) upToDate(moment time.Time) bool {
	return !h.answered.Before(moment) || !h.last.Before(moment) && !h.answered.Before(h.first)
}

// confirm calls then once the absence of a proof means something: every full node has
// lately gossiped or been asked, and one of them has not been silent. With no full
// node linked, it makes do with the word of any peer.
func (n *Node) confirm(in *scope, then func()) {
	lately := n.now.Add(-n.timing.FraudWindow / 4)
	relinkTime := n.relinkTime()
	upToDate := func(id peer.ID) bool { return n.peer(id).dealings().hearing.upToDate(lately) }
	restarting := func(id peer.ID) bool {
		p := n.peer(id)
		return !p.linked && !n.banned(p) && n.since(p.dealings().hearing.unlinked) < relinkTime
	}
	var waited time.Duration
	var ask func(since time.Time)
	ask = func(since time.Time) {
		asked := n.linked(n.links.full)
		n.syncWithAll(in, slices.DeleteFunc(slices.Clone(asked), upToDate), func(peer.ID) time.Time { return since }, func(bool) {
			linked := n.linked(n.links.full)
			changing := slices.ContainsFunc(n.links.full, restarting) || !slices.Equal(asked, linked)
			switch {
			// A link that has just broken may only be restarting. One that keeps breaking cannot hold the node up for ever.
			case changing && waited < relinkTime:
				waited += n.relinkPause()
			case slices.ContainsFunc(asked, upToDate):
				then()
				return
			case len(linked) == 0:
				n.catchUp(in, then)
				return
			}
			n.after(in, "confirm again", n.relinkPause(), func() { ask(n.now) })
		})
	}
	ask(lately)
}

// deafness follows the headers that a node learns of without a full node's gossip.
type deafness struct {
	heard time.Time
	// first and last are when it did so, since it heard any.
	first, last time.Time
}

func (d *deafness) noteHeader(now time.Time) {
	if now.Sub(d.heard) < ShortestPause {
		return // it came with that gossip
	}
	d.last = now
	if d.first.IsZero() {
		d.first = now
	}
}

// deafSince reports whether, since a moment, blocks have gone on for a while with no
// gossip about them. Silence alone shows nothing, since the producer may have stopped.
func (n *Node) deafSince(moment time.Time) bool {
	d := n.deafness
	deaf := min(d.last.Sub(d.first), d.last.Sub(moment))
	return deaf > n.deafTime()
}

// deafTime gives gossip a whole timeout, since it may wait behind a large proof that hanging up would lose.
func (n *Node) deafTime() time.Duration { return 2*n.timing.BlockTime + n.timing.SampleTimeout }

// restartMuteLinks hangs up on the peers that answer a deaf node and yet gossip nothing to it.
func (n *Node) restartMuteLinks() {
	if !n.deafSince(time.Time{}) {
		return
	}
	for _, id := range n.gossipSources() {
		p := n.peer(id)
		if n.deafSince(p.opened) && p.dealings().hearing.upToDate(n.now.Add(-n.deafTime())) {
			n.RestartGossip(id, "it answers, but its gossip does not come")
		}
	}
}
