package discrete

import (
	"cmp"
	"slices"
	"time"
)

// beats counts the heartbeats so far, with those that had nothing to do.
func (r *router) beats() int { return r.beatsBy(r.now()) }

func (r *router) beatsBy(at time.Duration) int {
	since := at - r.beatTime(1)
	if since < 0 {
		return 0
	}
	return 1 + int(since/r.HeartbeatInterval)
}

// beatTime is when the heartbeat with a number, from 1, is due.
func (r *router) beatTime(beat int) time.Duration {
	return r.started + r.HeartbeatInitialDelay + time.Duration(beat-1)*r.HeartbeatInterval
}

// beatAt has a heartbeat take place, unless an earlier one will. That one sets the next.
func (r *router) beatAt(beat int) {
	if !r.heartbeat.Waiting() || beat < r.nextBeat {
		r.nextBeat = beat
		r.host.net.clock.Set(&r.heartbeat, r.beatTime(beat))
	}
}

func (r *router) tendSoon() {
	r.untended = true
	r.beatAt(r.beats() + 1)
}

// Ring is a heartbeat.
func (r *router) Ring() {
	if r.host.stopped {
		return
	}
	beat := r.beats()
	r.retryDropped()
	if r.untended || r.retend > 0 && beat >= r.retend {
		r.untended, r.retend = false, 0
		for i := range r.topics {
			r.tend(&r.topics[i])
		}
	}
	r.sendBuilt()
	r.offer(beat)
	r.sendBuilt()
	r.offerCells(beat)
	r.forgetOffered(beat + 1)
	if r.retend > 0 {
		r.beatAt(r.retend)
	}
}

// build adds to the RPC that a peer gets at this heartbeat.
func (r *router) build(to *gossipPeer, e entry) {
	n := r.host.net
	if to.building == nil {
		to.building = n.newRPC(true)
		n.addressed = append(n.addressed, to)
	}
	to.building.entries = append(to.building.entries, e)
}

func (r *router) sendBuilt() {
	n := r.host.net
	prefetchPeers(n.addressed)
	for _, to := range n.addressed {
		out := to.building
		to.building = nil
		to.send(out, false)
	}
	n.addressed = n.addressed[:0]
}

// retryDropped leaves out what the mesh has made untrue since.
func (r *router) retryDropped() {
	for _, d := range r.dropped {
		if r.topic(d.entry.topicID()).meshes(d.to) == (d.entry.kind == graftEntry) {
			r.build(d.to, d.entry)
		}
	}
	r.dropped = nil
}

// offer names the recent messages of each topic to some subscribers outside its mesh.
func (r *router) offer(beat int) {
	r.forgetOffered(beat)
	offered := slices.DeleteFunc(slices.Clone(r.recent), func(c cached) bool {
		return c.topic.meshed == len(c.topic.subscribers) || !r.joined && c.topic.meshed == 0
	})
	if slices.ContainsFunc(offered, func(c cached) bool { return beat+1-c.beat <= r.HistoryGossip }) {
		r.beatAt(beat + 1)
	}
	// One that was cached in this very instant comes after the heartbeat.
	offered = slices.DeleteFunc(offered, func(c cached) bool { return c.beat == beat })
	slices.SortStableFunc(offered, func(a, b cached) int { return cmp.Compare(a.topic.id, b.topic.id) })
	for len(offered) > 0 {
		t, count := offered[0].topic, 1
		for count < len(offered) && offered[count].topic == t {
			count++
		}
		for _, to := range r.drawLazy(t) {
			for _, c := range offered[:count] {
				r.build(to, t.entry(haveEntry, c.message))
			}
		}
		offered = offered[count:]
	}
}

// drawLazy picks those that get a heartbeat's offers.
func (r *router) drawLazy(t *topic) []*gossipPeer {
	outside := len(t.subscribers) - t.meshed
	return r.draw(t, max(r.Dlazy, int(r.GossipFactor*float64(outside))), nil)
}

// draw picks up to so many subscribers outside the mesh, of those that suit if that is not nil. The list lasts until the next call.
func (r *router) draw(t *topic, count int, suits func(subscriber) bool) []*gossipPeer {
	n := r.host.net
	picked := n.picked[:0]
	for _, s := range t.subscribers[t.meshed:] {
		if suits == nil || suits(s) {
			picked = append(picked, r.peer(s))
		}
	}
	n.picked = picked
	if count >= len(picked) {
		return picked
	}
	for i := range count {
		j := i + n.random.IntN(len(picked)-i)
		picked[i], picked[j] = picked[j], picked[i]
	}
	return picked[:max(count, 0)]
}
