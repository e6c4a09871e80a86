package discrete

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// Arrive takes an RPC that has been read whole.
func (in *rpc) Arrive() {
	p, from := in.to, in.from
	from.count(in, func(c *counter, bytes int) { c.sent += int64(bytes) })
	if p.read(in.lastFrame) {
		p.router.receive(p, in)
	}
	from.host.net.freeRPC(in)
}

// count books an RPC's messages under their topics, and the rest as control.
func (r *router) count(in *rpc, add func(*counter, int)) {
	rest := in.size
	if bytes := int(in.partial.bytes); bytes > 0 {
		add(r.counterOf(in.partial.topic), bytes)
		rest -= bytes
	}
	for _, e := range in.entries {
		if e.kind != publishEntry {
			break
		}
		add(r.counterOf(e.topicID()), len(e.message.data))
		rest -= len(e.message.data)
	}
	add(&r.control, rest)
}

func (r *router) counterOf(id role.Topic) *counter {
	if id == role.Headers {
		return &r.messages[1]
	}
	return &r.messages[0]
}

func (r *router) receive(p *gossipPeer, in *rpc) {
	if in.partial.parts != nil {
		r.receivePartial(p, in)
		return
	}
	messages := 0
	for messages < len(in.entries) && in.entries[messages].kind == publishEntry {
		messages++
	}
	if messages > 0 && !r.admits(p, in.entries[:messages]) {
		return
	}
	r.count(in, func(c *counter, bytes int) { c.received += int64(bytes) })
	trace := r.host.net.trace
	if trace != nil {
		trace.controlled(p, in)
	}
	for _, e := range in.entries[:messages] {
		duplicate := p.taken && r.take(p, e.message)
		if trace != nil {
			trace.gossiped(p, in, e.message, duplicate)
		}
	}
	if in.control {
		r.takeControl(p, in.entries[messages:])
	}
}

// admission is the one question of this kind that is being asked, so that it allocates nothing.
type admission struct {
	call     role.Input
	peer     *gossipPeer
	messages []entry
	admitted bool
}

// admits has the machine charge a peer for some messages before they count as seen.
func (r *router) admits(p *gossipPeer, messages []entry) bool {
	if !r.host.machine.Tier.Honest() {
		return true
	}
	a := &r.host.net.admission
	a.peer, a.messages, a.admitted = p, messages, false
	r.host.step(a.call)
	return a.admitted
}

func (a *admission) ask() {
	r, from := a.peer.router, a.peer.sender
	if r.kind == topicsRouter {
		a.admitted = r.host.machine.AdmitRouted(from, len(a.messages))
	} else {
		a.admitted = r.host.machine.AdmitNews(from, len(a.messages), hasProof(a.messages))
	}
}

func hasProof(entries []entry) bool {
	return slices.ContainsFunc(entries, func(e entry) bool { return e.kind == publishEntry && e.topicID() == role.Proofs })
}

// remembers is the earliest sighting that still counts. Gossipsub sweeps them once a minute.
func (r *router) remembers() time.Duration {
	return r.started + (r.now() - r.started).Truncate(time.Minute) - r.Seen
}

// validation is a message that waits for the machine's word.
type validation struct {
	gossip  role.Gossip
	topic   *topic
	message *message
	from    *gossipPeer
}

// take hands a message to the machine, or reports that it has been seen.
func (r *router) take(from *gossipPeer, m *message) (duplicate bool) {
	t, n := r.topic(m.topic), r.host.net
	if t == nil || !r.joined {
		return false
	}
	since := r.remembers()
	if t.sighting(m.id, since) != nil {
		c := r.counterOf(m.topic)
		c.duplicates++
		c.duplicateBytes += int64(len(m.data))
		return true
	}
	t.see(m.id, r.now(), since)
	r.decline(t, m, from)
	v := &validation{role.Gossip{From: from.sender, Topic: m.topic, Data: m.data}, t, m, from}
	n.settling[&v.gossip] = v
	r.host.step(&v.gossip)
	return false
}

// decline tells the mesh not to send a large message. One from nil is the node's own.
func (r *router) decline(t *topic, m *message, from *gossipPeer) {
	if len(m.data) < r.IDontWantMessageThreshold || !r.joined {
		return
	}
	n := r.host.net
	to := n.declining[:0]
	for _, s := range t.mesh() {
		if p := r.peer(s); p != from {
			to = append(to, p)
		}
	}
	n.declining = to
	prefetchPeers(to)
	for _, p := range to {
		p.send(n.newRPC(true, t.entry(dontWantEntry, m)), true)
	}
}

func (d driver) Settle(g *role.Gossip, outcome role.Validation) {
	v := d.net.settling[g]
	delete(d.net.settling, g)
	if outcome == role.Pass && !d.stopped {
		v.from.router.forward(v.topic, v.message, v.from)
	}
}

func (r *router) takeControl(p *gossipPeer, entries []entry) {
	if beat := int32(r.beats()); beat != p.controlsBeat {
		p.controls, p.controlsBeat = 0, beat
	}
	// Every RPC with a control part counts against the limit on offers.
	p.controls++
	r.prefetchTopics(entries)
	var reply *rpc
	answer := func(e entry) {
		if reply == nil {
			reply = r.host.net.newRPC(true)
		}
		reply.entries = append(reply.entries, e)
	}
	for _, e := range entries {
		t := r.topic(e.topicID())
		switch {
		case t == nil:
		case e.kind == wantEntry:
			if r.holds(t, e.message) {
				answer(t.entry(publishEntry, e.message))
			}
		case !r.joined:
		case e.kind == haveEntry:
			if int(p.controls) <= r.MaxIHaveMessages && t.sighting(e.message.id, r.remembers()) == nil {
				answer(t.entry(wantEntry, e.message))
			}
		case e.kind == dontWantEntry:
			r.noteDecline(t, p, e.message)
		case e.kind == graftEntry:
			if !r.takeGraft(t, p) {
				answer(t.entry(pruneEntry, nil))
			}
		case e.kind == pruneEntry:
			r.takePrune(t, p)
		}
	}
	if reply != nil {
		r.sendSplit(p, reply)
	}
}

// holds reports whether a message is still in the cache. Nobody is offered one often enough to reach the limit on asking for it.
func (r *router) holds(t *topic, m *message) bool {
	s := t.sighting(m.id, 0)
	return s != nil && s.cachedAt != notCached && r.beats()-int(s.cachedAt) < r.HistoryLength
}

// sendSplit cuts a reply into RPCs that the peer takes.
func (r *router) sendSplit(p *gossipPeer, reply *rpc) {
	n := r.host.net
	if reply.measure(); reply.size <= r.MaxRPC() || reply.entries[0].kind != publishEntry {
		p.send(reply, false)
		return
	}
	part, size := n.newRPC(false), 0
	for _, e := range reply.entries {
		if size > 0 && size+e.publishSize() > r.MaxRPC() {
			p.send(part, false)
			part, size = n.newRPC(false), 0
		}
		part.entries = append(part.entries, e)
		size += e.publishSize()
	}
	p.send(part, false)
	n.freeRPC(reply)
}

// noteDecline keeps only what can still save a copy.
func (r *router) noteDecline(t *topic, p *gossipPeer, m *message) {
	if s := t.sighting(m.id, r.remembers()); s != nil && s.cachedAt != notCached {
		return
	}
	if len(t.declined) == cap(t.declined) {
		t.declined = slices.DeleteFunc(t.declined, r.expired)
	}
	t.declined = append(t.declined, decline{p, m.id, int32(r.beats())})
}

func (r *router) expired(d decline) bool { return r.beats()-int(d.beat) >= r.IDontWantMessageTTL }
