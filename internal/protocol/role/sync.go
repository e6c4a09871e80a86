package role

import (
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// lightSources is how many light peers a round asks, beside the full nodes and the producer.
const lightSources = 2

// syncer fetches the headers and proofs that gossip did not bring, in one round at a time.
type syncer struct {
	// wanted says that a further round is to begin, and lookDue that the period ended during this one.
	running, wanted, lookDue bool
	// forNewLinks says that nothing else has called for the round that is wanted.
	forNewLinks bool
	// next waits for a round that has not begun yet, and begun for the answer to one that has.
	next, begun latch
	unanswered  bool
	askingBack  quota

	// unsettled is when gossip last became unreliable.
	unsettled time.Time
	// heard is when gossip last brought news, missed when a sync did, and answered when one last ended well.
	heard, missed, answered time.Time
	// lastRound is when the last round began, and caughtUp the last that was answered.
	lastRound, caughtUp time.Time
	lastWatch           time.Time
	// received is what the sources of gossip had sent by the last look.
	received int64
}

func (n *Node) startSync() {
	s := &n.syncer
	s.heard, s.lastRound, s.lastWatch = n.now, n.now, n.now
	s.askingBack.left = maxAskingBack
	n.handle(wire.Sync, n.serveSync)
	if n.keepsAncestors {
		n.handle(wire.Ancestor, n.serveAncestor)
	}
	if n.Tier.listens() {
		n.handle(wire.Tell, func(x *Exchange) { n.receiveItem(x, told, x.close) })
	}
	n.every(n.life, "look at gossip", n.syncPeriod(), func() {
		s.lookDue = true
		n.syncIfDue()
	})
}

func (n *Node) syncPeriod() time.Duration { return max(n.timing.BlockTime, n.Heartbeat) }

func (n *Node) noteNews(from origin) {
	if from == gossiped {
		n.syncer.heard = n.now
	} else {
		n.syncer.missed = n.now
	}
}

// requestSync takes a timer, so that links which come up in one instant are asked in one round.
func (n *Node) requestSync() {
	s := &n.syncer
	if !s.wanted && !s.running {
		n.after(n.life, "begin a round", 0, n.syncIfDue)
	}
	s.wanted, s.forNewLinks = true, false
}

// noteNewLink is unsettle for a link that has come up. In a mesh, the round leaves out the peers that have
// been asked over their present link: with a hundred links, each would set off dozens of syncs. All are asked once gossip has settled.
func (n *Node) noteNewLink() {
	s := &n.syncer
	nothingElse := !s.wanted || s.forNewLinks
	n.unsettle()
	s.forNewLinks = n.meshed && nothingElse
}

// unsettle notes that gossip may have been missed, and may be for a moment yet, and asks at once.
func (n *Node) unsettle() {
	n.DoubtGossip()
	n.requestSync()
}

// DoubtGossip notes a loss of gossip that peers can cause at will. The node asks once all has settled.
func (n *Node) DoubtGossip() { n.syncer.unsettled = n.now }

// settledBy reports whether gossip has been reliable ever since a moment.
func (n *Node) settledBy(moment time.Time) bool {
	return !n.syncer.unsettled.Add(n.settleTime()).After(moment)
}

// catchUp asks several peers for news, and calls then once some have answered.
func (n *Node) catchUp(in *scope, then func()) {
	n.await(in, &n.syncer.next, then)
	n.requestSync()
}

// caughtUpSince reports whether a round has been answered that began after a moment, with gossip reliable ever since.
func (n *Node) caughtUpSince(moment time.Time) bool {
	return n.syncer.caughtUp.After(moment) && n.settledBy(n.syncer.caughtUp)
}

func (n *Node) syncIfDue() {
	s := &n.syncer
	if s.running {
		return
	}
	if s.lookDue && n.lookAtGossip() {
		s.wanted, s.forNewLinks = true, false
		n.sweep()
	}
	if s.wanted {
		n.syncRound()
	}
}

// lookAtGossip reports whether a round is called for.
func (n *Node) lookAtGossip() bool {
	s, routine := &n.syncer, wire.RoutineTime(n.timing)
	s.lookDue = false
	if n.since(s.lastWatch) >= routine {
		s.lastWatch = n.now
		// That finds the dead ones among links that the node asks nothing of.
		for _, id := range n.links.wanted {
			n.watchLink(n.peer(id))
		}
	}
	before := s.received
	s.received = n.receivedFrom(n.gossipSources()...)
	justSettled := !n.settledBy(s.lastRound) && n.settledBy(n.now)
	return n.mustPoll(s.received-before) || justSettled || s.unanswered || n.since(s.lastRound) >= routine
}

// mustPoll reports whether gossip is too quiet to be relied on, when its sources have sent so many bytes in the last period.
func (n *Node) mustPoll(received int64) bool {
	const packet = 1500
	s := &n.syncer
	switch silence := n.since(s.heard); {
	case silence < n.syncPeriod():
		return false
	case !n.hasGossipSources(), s.missed.After(s.heard) && n.since(s.missed) < n.quietTime():
		return true
	case received > packet:
		// News may be on its way over a slow link, and asking would bring it once more from each peer.
		return false
	default:
		// The longer a network has been at rest, the more rarely it is asked.
		return min(silence, n.since(s.answered)) >= max(n.quietTime(), min(silence, n.since(s.missed))/2)
	}
}

// syncRound asks its peers all at once, so that one which stalls hides nothing.
func (n *Node) syncRound() {
	s := &n.syncer
	s.running, s.wanted = true, false
	s.lastRound = n.now
	for _, waiting := range s.next.waiting {
		n.await(waiting.in, &s.begun, waiting.f)
	}
	s.next.waiting = nil
	var sources []peer.ID
	if n.Tier.listens() {
		sources = append(n.linked(append(n.links.full, n.publisher)), n.lightPeersToAsk()...)
	}
	since := func(peer.ID) time.Time { return n.now }
	if s.forNewLinks && !s.unanswered && !n.settledBy(n.now) {
		since = func(id peer.ID) time.Time { return n.peer(id).opened }
	}
	n.syncWithAll(n.life, sources, since, func(answered bool) {
		s.unanswered = !answered && n.Tier.listens()
		if !s.unanswered {
			s.caughtUp = s.lastRound
			n.wake(&s.begun)
		}
		n.restartMuteLinks()
		s.running = false
		n.soon(n.life, n.syncIfDue)
	})
}

// lightPeersToAsk takes those that the node dials. In a mesh it may dial none, and then takes callers.
func (n *Node) lightPeersToAsk() (light []peer.ID) {
	candidates := [][]peer.ID{n.links.light}
	if n.meshed {
		candidates = append(candidates, n.links.all)
	}
	for _, ids := range candidates {
		for _, id := range ids {
			if len(light) == lightSources {
				return light
			}
			if n.isLinked(id) && !n.IsSource(id) && !slices.Contains(n.links.full, id) && !slices.Contains(light, id) {
				light = append(light, id)
			}
		}
	}
	return light
}

// syncWithAll says whether any of the peers answered.
func (n *Node) syncWithAll(in *scope, sources []peer.ID, since func(peer.ID) time.Time, then func(answered bool)) {
	some := false
	tick := countdown(len(sources), func() { then(some) })
	for _, id := range sources {
		n.syncSince(in, id, since(id), func(answered bool) {
			some = some || answered
			tick()
		})
	}
}

// syncSince says whether a peer answered a sync that began at a moment or later. It starts
// one if none has. A sync that stands still is given up on but left running: on a crowded
// link, each new one would queue the same proofs again.
func (n *Node) syncSince(in *scope, id peer.ID, moment time.Time, then func(answered bool)) {
	h := &n.peer(id).dealings().hearing
	if answered := !h.answered.Before(moment); answered || !h.failed.Before(moment) {
		then(answered)
		return
	}
	if h.running == nil {
		n.startSyncWith(id, h)
	}
	left := n.timing.SampleTimeout - n.since(h.running.moved)
	if left <= 0 {
		then(false)
		return
	}
	n.until(in, "wait for a sync", left, &h.ended, func() { n.syncSince(in, id, moment, then) })
}

func (n *Node) startSyncWith(id peer.ID, h *hearing) {
	began := n.now
	inventory, covered := n.inventoryFor(h.covered)
	h.running = n.ask(n.life, id, wire.Sync, func(x *Exchange) {
		x.send(inventory, func() {
			x.mayEnd = true
			n.receiveItems(x, n.history+1)
		})
	}, func(err error) {
		h.running = nil
		n.wake(&h.ended)
		if err != nil {
			h.failed = began
			return
		}
		h.answered = began
		h.covered = covered
		n.syncer.answered = n.now
	})
	h.running.watch(n.transferTimeout())
}

func (n *Node) receiveItems(x *Exchange, most uint64) {
	if most == 0 {
		x.finish(fmt.Errorf("%w: more slots than the history holds", wire.ErrInvalid))
		return
	}
	n.receiveItem(x, synced, func() { n.receiveItems(x, most-1) })
}

// receiveItem takes one header or proof. Gossip has not carried it here, so news is passed on.
func (n *Node) receiveItem(x *Exchange, from origin, then func()) {
	receive(x, &wire.Item{}, fraudproof.MaxSize(n.Chain)+wire.Slack, func(item *wire.Item) {
		take, topic, encoded := n.takeHeader, Headers, item.GetHeader()
		if item.GetProof() != nil {
			take, topic, encoded = n.takeProof, Proofs, item.GetProof()
		}
		take(n.life, encoded, from, func(news bool, err error) {
			if news && (topic == Proofs || from == told || n.Tier == Hub) {
				n.Driver.Publish(topic, encoded)
			}
			if err != nil {
				x.finish(err)
				return
			}
			then()
		})
	})
}

func headerItem(encoded []byte) *wire.Item {
	return &wire.Item{Kind: &wire.Item_Header{Header: encoded}}
}

// ProofItem is the message that tells a proof.
func ProofItem(encoded []byte) *wire.Item { return &wire.Item{Kind: &wire.Item_Proof{Proof: encoded}} }
