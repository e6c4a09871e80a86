package discrete

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// partial is the partial message of an RPC, which then has nothing else.
type partial struct {
	parts *cells.Parts
	topic role.Topic
	// bytes is the size of its encoded message, and size that of the whole RPC.
	bytes, size int32
}

// spreading is a block's group on one topic, which is offered at the heartbeats after one.
type spreading struct {
	topic *topic
	block chain.Hash
	beat  int
}

// partialInputs are the one input of each kind that is being given, so that they allocate nothing.
type partialInputs struct {
	parts      role.Parts
	neighbours role.Neighbours
}

func (d driver) SendParts(to role.Sender, id role.Topic, parts *cells.Parts) {
	r, c := d.routers[topicsRouter], d.linkTo(to.ID())
	if c == nil {
		return
	}
	shape := d.machine.PartsShape(id)
	bytes := shape.MessageSize(parts)
	size := field(r.topic(id).nameSize) + field(cells.GroupIDSize) + field(shape.MetadataSize())
	if bytes > 0 {
		size += field(bytes)
	}
	out := d.net.newRPC(false)
	out.partial = partial{parts, id, int32(bytes), int32(field(size))}
	c.peers[topicsRouter].send(out, false)
}

func (r *router) receivePartial(p *gossipPeer, in *rpc) {
	n, counted := r.host.net, r.counterOf(in.partial.topic)
	r.count(in, func(c *counter, bytes int) { c.received += int64(bytes) })
	m := &n.partialInputs.parts
	*m = role.Parts{From: p.sender, Topic: in.partial.topic, Parts: in.partial.parts}
	if p.taken {
		r.host.step(m)
	}
	if m.Repeated > 0 {
		counted.duplicateBytes += int64(m.Repeated * r.host.machine.PartsShape(m.Topic).CellSize)
	}
	if m.Duplicate() {
		counted.duplicates++
	}
	if n.trace != nil {
		n.trace.partial(p, in, m.Duplicate())
	}
}

func (d driver) Spread(id role.Topic, block chain.Hash) {
	r := d.routers[topicsRouter]
	s := spreading{r.topic(id), block, r.beats()}
	d.spread = append(d.spread, s)
	if r.Dlazy == 0 && r.GossipFactor == 0 {
		return
	}
	if i := slices.IndexFunc(r.spreading, func(old spreading) bool { return old.topic == s.topic && old.block == block }); i >= 0 {
		r.spreading[i] = s
	} else {
		r.spreading = append(r.spreading, s)
	}
	r.beatAt(s.beat + 1)
}

// flushSpread names the meshes that a step has asked for.
func (h *Host) flushSpread() {
	r, all := h.routers[topicsRouter], h.spread
	h.spread = nil
	for _, s := range all {
		if !r.joined {
			r.useFanout(s.topic)
		}
		in := r.neighbours(s, false)
		for _, member := range s.topic.mesh() {
			in.Peers = append(in.Peers, r.peer(member).sender)
		}
		h.step(in)
	}
}

func (r *router) neighbours(s spreading, lazy bool) *role.Neighbours {
	in := &r.host.net.partialInputs.neighbours
	*in = role.Neighbours{Block: s.block, Topic: s.topic.id, Peers: in.Peers[:0], Lazy: lazy}
	return in
}

// offerCells is offer for groups that travel as cells.
func (r *router) offerCells(beat int) {
	r.spreading = slices.DeleteFunc(r.spreading, func(s spreading) bool { return beat-s.beat > role.OfferBeats })
	for _, s := range r.spreading {
		if beat-s.beat < role.OfferBeats {
			r.beatAt(beat + 1)
		}
		if s.beat == beat {
			continue
		}
		in := r.neighbours(s, true)
		for _, to := range r.drawLazy(s.topic) {
			in.Peers = append(in.Peers, to.sender)
		}
		r.host.step(in)
	}
}
