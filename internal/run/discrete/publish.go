package discrete

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// cached is a message that was passed on after so many heartbeats.
type cached struct {
	topic   *topic
	message *message
	beat    int
}

func (d driver) Publish(id role.Topic, data []byte) {
	r := d.routerOf(id)
	m := d.net.messages.newMessage(id, data, r.now(), d.net.longestSeen)
	if d.net.trace != nil {
		m.slot = d.net.trace.slotOfGossip(d.machine.Chain, id, data)
	}
	d.published = append(d.published, m)
}

func (h *Host) routerOf(id role.Topic) *router {
	if id < 0 {
		return h.routers[newsRouter]
	}
	return h.routers[topicsRouter]
}

// flushGossip sends a step's messages: news in its order, and then the route's in rounds of one copy of each.
func (h *Host) flushGossip() {
	type pending struct {
		entry entry
		to    []*gossipPeer
	}
	n, messages := h.net, h.published
	h.published = nil
	var batch []pending
	for _, m := range messages {
		r := h.routerOf(m.topic)
		t := r.topic(m.topic)
		r.decline(t, m, nil)
		to := slices.Clone(r.recipients(t, m, nil))
		if m.topic < 0 {
			r.sendCopies(t, m, to)
		} else if len(to) > 0 {
			batch = append(batch, pending{t.entry(publishEntry, m), to})
		}
	}
	// Gossipsub queues a whole batch before any writer has taken from it.
	queued := map[*gossipPeer]int{}
	for len(batch) > 0 {
		n.random.Shuffle(len(batch), func(i, j int) { batch[i], batch[j] = batch[j], batch[i] })
		for i := range batch {
			next := &batch[i]
			to := next.to[0]
			next.to = next.to[1:]
			queued[to]++
			if queued[to] <= to.router.Queue {
				to.send(n.newRPC(false, next.entry), false)
			}
		}
		batch = slices.DeleteFunc(batch, func(p pending) bool { return len(p.to) == 0 })
	}
}

func (r *router) forward(t *topic, m *message, from *gossipPeer) {
	r.sendCopies(t, m, r.recipients(t, m, from))
}

func (r *router) sendCopies(t *topic, m *message, to []*gossipPeer) {
	prefetchPeers(to)
	for _, p := range to {
		p.send(r.host.net.newRPC(false, t.entry(publishEntry, m)), false)
	}
}

// recipients puts a message into the cache, and lists who gets it, in a random order. The list lasts until the
// next call. It is empty for a message that has been passed on before. One from nil is the node's own.
func (r *router) recipients(t *topic, m *message, from *gossipPeer) []*gossipPeer {
	n := r.host.net
	if !r.cache(t, m) {
		return nil
	}
	flood := from == nil && r.FloodPublish
	candidates := t.subscribers
	if !flood {
		if !r.joined {
			r.useFanout(t)
		}
		candidates = t.mesh()
	}
	to := n.recipients[:0]
	for _, s := range candidates {
		p := r.peer(s)
		declines := func(d decline) bool { return d.peer == p && d.id == m.id && !r.expired(d) }
		if p != from && (flood || !slices.ContainsFunc(t.declined, declines)) {
			to = append(to, p)
		}
	}
	t.declined = slices.DeleteFunc(t.declined, func(d decline) bool { return d.id == m.id })
	n.random.Shuffle(len(to), func(i, j int) { to[i], to[j] = to[j], to[i] })
	n.recipients = to
	return to
}

// cache reports false for a message that is in it, or has been.
func (r *router) cache(t *topic, m *message) bool {
	since, beat := r.remembers(), r.beats()
	s := t.sighting(m.id, since)
	if s == nil {
		s = t.see(m.id, r.now(), since)
	}
	if s.cachedAt != notCached {
		return false
	}
	s.cachedAt = int32(beat)
	if r.Dlazy > 0 || r.GossipFactor > 0 {
		r.forgetOffered(beat + 1)
		r.recent = append(r.recent, cached{t, m, beat})
		if len(t.subscribers) > t.meshed {
			r.beatAt(beat + 1)
		}
	}
	return true
}

// forgetOffered drops the messages that are not offered at a heartbeat or later.
func (r *router) forgetOffered(beat int) {
	old := 0
	for old < len(r.recent) && beat-r.recent[old].beat > r.HistoryGossip {
		old++
	}
	r.recent = slices.Delete(r.recent, 0, old)
}

// useFanout draws a new one if the last has not been used for long.
func (r *router) useFanout(t *topic) {
	if r.beatTime(r.beats())-t.published > r.FanoutTTL {
		t.meshed = 0
	}
	if t.meshed == 0 {
		r.fillFanout(t)
	}
	t.published = r.now()
}

func (r *router) fillFanout(t *topic) {
	for _, p := range r.draw(t, r.D-t.meshed, nil) {
		t.enmesh(t.find(p))
	}
}

// droppedControl is a graft or a prune that is tried again at the next heartbeat.
type droppedControl struct {
	to    *gossipPeer
	entry entry
}

// drop is for an RPC that meets a full queue.
func (r *router) drop(to *gossipPeer, out *rpc) {
	h := r.host
	if hasProof(out.entries) {
		// The peer would take the headers after a lost proof for a sign that there is none.
		h.give(role.Call(func() { h.machine.RestartGossip(to.conn.remote, "a proof did not fit into its queue") }))
	}
	for _, e := range out.entries {
		if e.kind == graftEntry || e.kind == pruneEntry {
			r.dropped = append(r.dropped, droppedControl{to, e})
			r.beatAt(r.beats() + 1)
		}
	}
	h.net.freeRPC(out)
}
