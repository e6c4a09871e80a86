package discrete

import "github.com/pcmtnet/pcmtnet/internal/net/prefetch"

// Prefetch makes it a timeline.Prefetcher, as it does the types below.
func (in *rpc) Prefetch(depth int) bool {
	if depth == 0 {
		prefetch.Value(in)
		return true
	}
	p := in.to
	if depth == 1 {
		prefetch.Value(p)
		prefetch.Start(in.entries)
		prefetch.Value(&in.from.host)
		prefetch.Value(&in.from.messages)
		prefetch.Value(&in.from.control)
		return true
	}
	r := p.router
	switch {
	case r == nil:
		return false
	case depth == 2:
		prefetch.Value(&p.conn.state)
		prefetch.Value(r)
		return true
	}
	id, data := in.partial.topic, true
	if len(in.entries) > 0 {
		id, data = in.entries[0].topicID(), in.entries[0].kind == publishEntry
	}
	t := r.topic(id)
	switch {
	case t == nil:
		return false
	case depth == 3:
		prefetch.Value(t)
		prefetch.Value(&r.host.stopped)
		return true
	}
	prefetch.Start(t.declined)
	if data {
		prefetch.Start(t.subscribers)
		prefetch.Value(&r.host.machine.Tier)
	}
	return false
}

func (c *credit) Prefetch(depth int) bool {
	switch depth {
	case 0:
		prefetch.Value(c)
	case 1:
		prefetch.Value(c.to)
	case 2:
		prefetch.Value(c.to.backlog)
		c.to.conn.wire.Prefetch(0)
	default:
		if b := c.to.backlog; b != nil && b.writing != nil {
			prefetch.Value(b.writing)
			prefetch.Value(b.urgent.head)
			prefetch.Value(b.normal.head)
			c.to.conn.wire.Prefetch(1)
		}
		return false
	}
	return true
}

func (f *rpcFrame) Prefetch(depth int) bool {
	if depth == 0 {
		prefetch.Value(f)
		return true
	}
	prefetch.Value(f.to)
	return false
}

// prefetchTopics is for a control part that names many.
func (r *router) prefetchTopics(entries []entry) {
	if len(entries) == 1 {
		return
	}
	for _, e := range entries {
		prefetch.Value(r.topic(e.topicID()))
	}
	for _, e := range entries {
		if t := r.topic(e.topicID()); t != nil && (e.kind == graftEntry || e.kind == pruneEntry) {
			prefetch.Start(t.subscribers)
			prefetch.Start(t.backoffs)
		}
	}
}

func (f *frame) Prefetch(depth int) bool {
	switch depth {
	case 0:
		prefetch.Value(f)
	case 1:
		prefetch.Value(f.to)
	case 2:
		prefetch.Value(&f.to.conn.state)
		prefetch.Value(f.to.far)
		prefetch.Value(f.to.exchange)
	case 3:
		prefetch.Value(f.to.conn.host)
		f.to.conn.wire.Prefetch(0)
	default:
		prefetch.Value(&f.to.conn.host.machine.Tier)
		f.to.conn.wire.Prefetch(1)
		return false
	}
	return true
}

func (e *input) Prefetch(depth int) bool {
	switch depth {
	case 0:
		prefetch.Value(e)
	case 1:
		prefetch.Value(e.host)
	default:
		prefetch.Value(&e.host.machine.Tier)
		return false
	}
	return true
}

func (d *dial) Prefetch(depth int) bool {
	switch depth {
	case 0:
		prefetch.Value(d)
	case 1:
		prefetch.Value(d.near)
	case 2:
		prefetch.Value(d.near.far)
	default:
		c := d.receiver()
		prefetch.Value(c.host)
		prefetch.Value(c.far.host)
		c.wire.Prefetch(1)
		if depth == 3 {
			return true
		}
		prefetch.Value(&c.host.machine.Tier)
		for kind, r := range c.host.routers {
			prefetch.Value(r)
			prefetch.Value(c.far.host.routers[kind])
		}
		return false
	}
	return true
}

// prefetchPeers is for a router that is about to send to each of them.
func prefetchPeers(peers []*gossipPeer) {
	for _, p := range peers {
		prefetch.Value(p)
	}
	for depth, more := 0, len(peers) > 0; more; depth++ {
		for _, p := range peers {
			more = p.conn.wire.Prefetch(depth)
		}
	}
}
