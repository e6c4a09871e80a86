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
		prefetch.Value(&in.from.messages)
		prefetch.Value(&in.from.control)
		return true
	}
	r := p.router
	switch {
	case r == nil || len(in.entries) == 0:
		return false
	case depth == 2:
		prefetch.Value(&p.conn.state)
		prefetch.Value(r)
		return true
	}
	first := in.entries[0]
	t := r.topic(first.topicID())
	switch {
	case t == nil:
		return false
	case depth == 3:
		prefetch.Value(t)
		prefetch.Value(r.host)
		return true
	}
	prefetch.Start(t.declined)
	if first.kind == publishEntry {
		prefetch.Start(t.subscribers)
		r.host.machine.Prefetch()
		p.sender.Prefetch()
	}
	return false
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
		f.to.conn.host.machine.Prefetch()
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
		e.host.machine.Prefetch()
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
		c.wire.Prefetch(1)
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
