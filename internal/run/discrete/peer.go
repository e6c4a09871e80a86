package discrete

import (
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// gossipPeer is a router's end of a connection: the stream that it writes, and the one that it reads.
type gossipPeer struct {
	// router is nil if the node has no such gossipsub, and taken says that it gossips with the peer.
	router *router
	conn   *conn
	far    *gossipPeer
	sender role.Sender
	taken  bool
	// subscriber is 0 until its subscriptions have been heard, and once it has left.
	subscriber subscriber
	credit     int32
	window     framing.Window
	// controls counts the RPCs with a control part that have come since a heartbeat.
	controls, controlsBeat int32
	// backlog is nil until the writer has had to wait for credit.
	backlog *backlog
	// building is the RPC that the present heartbeat fills, or nil.
	building *rpc
}

// backlog is a peer's queue, and the RPC that its writer is in the middle of.
type backlog struct {
	writing        *rpc
	left           int
	urgent, normal rpcList
	waiting        int
}

type backoffKey struct {
	peer  peer.ID
	topic role.Topic
}

// startGossip opens a stream for each router that takes the peer, and returns the bytes of that and of their subscriptions.
func (c *conn) startGossip() (bytes int) {
	for kind, r := range c.host.routers {
		if r == nil || c.far.host.routers[kind] == nil {
			continue
		}
		proposal := framing.Proposal(wire.GroupGossip)
		c.peers[kind] = gossipPeer{
			router: r, conn: c, far: &c.far.peers[kind], sender: c.host.machine.Sender(c.remote), taken: r.takes(c.remote),
			credit: int32(framing.FirstWindow - proposal), window: framing.NewWindow(r.now(), proposal),
		}
		if c.peers[kind].taken {
			bytes += 2*framing.Overhead + proposal + r.helloSize() + framing.Acceptance(wire.GroupGossip)
		}
	}
	return bytes
}

// hearHellos takes the subscriptions of the peer's routers, which it sent at a time.
func (c *conn) hearHellos(sent time.Duration) {
	for kind := range c.peers {
		p := &c.peers[kind]
		if p.router == nil || !p.far.taken {
			continue
		}
		r, other := p.router, p.far.router
		size := int64(other.helloSize())
		other.control.sent += size
		r.control.received += size
		if trace := c.host.net.trace; trace != nil && size > 0 {
			trace.greeted(p, sent, int(size))
		}
		if !p.taken {
			continue
		}
		r.list(p)
		shares := false
		p.eachShared(func(t *topic) {
			shares = true
			t.subscribe(p.subscriber)
			key := backoffKey{c.remote, t.id}
			if until, kept := r.backoffs[key]; kept {
				t.setBackoff(p.subscriber, until)
				delete(r.backoffs, key)
			}
		})
		if shares {
			r.tendSoon()
		}
	}
}

// eachShared visits the node's topics that the peer subscribes to.
func (p *gossipPeer) eachShared(visit func(*topic)) {
	other := p.conn.far.host.routers[p.router.kind]
	if !other.joined {
		return
	}
	fewer := p.router
	if len(other.topics) < len(fewer.topics) {
		fewer = other
	}
	for _, number := range fewer.ids {
		id := role.Topic(number)
		if t := p.router.topic(id); t != nil && other.topic(id) != nil {
			visit(t)
		}
	}
}

// leave forgets a peer whose connection has ended, but for its backoffs.
func (p *gossipPeer) leave() {
	r := p.router
	p.backlog = nil
	if p.subscriber == 0 || r.host.stopped {
		return
	}
	p.eachShared(func(t *topic) {
		at := t.find(p)
		if at < 0 {
			return
		}
		if backoff := t.backoff(p.subscriber); backoff > 0 && r.forgetsBackoff(backoff) > r.beats() {
			r.keepBackoff(backoffKey{p.conn.remote, t.id}, backoff)
		}
		t.unsubscribe(at)
		r.tendSoon()
	})
	r.unlist(p)
}

// send queues an RPC, or drops it if the queue is full.
func (p *gossipPeer) send(out *rpc, urgent bool) {
	r := p.router
	if !p.taken || p.conn.state != open {
		r.host.net.freeRPC(out)
		return
	}
	out.from, out.to, out.queued = r, p.far, r.now()
	out.measure()
	b := p.backlog
	switch {
	case b == nil || b.writing == nil:
		p.write(out, protowire.SizeBytes(out.size))
	case b.waiting >= r.Queue:
		r.drop(p, out)
	case urgent:
		b.urgent.push(out)
		b.waiting++
	default:
		b.normal.push(out)
		b.waiting++
	}
}

// write sends what the credit allows of the last so many bytes of an RPC, and reports whether that was all.
func (p *gossipPeer) write(out *rpc, left int) bool {
	for p.credit > 0 {
		data := min(left, int(p.credit), framing.LongestFrame)
		p.credit -= int32(data)
		left -= data
		if left == 0 {
			out.lastFrame = data
			p.conn.wire.Send(out, framing.Overhead+data)
			return true
		}
		p.conn.wire.Send(&rpcFrame{p.far, data}, framing.Overhead+data)
	}
	if p.backlog == nil {
		p.backlog = &backlog{}
	}
	p.backlog.writing, p.backlog.left = out, left
	return false
}

// rpcFrame is one before an RPC's last.
type rpcFrame struct {
	to   *gossipPeer
	data int
}

func (f *rpcFrame) Arrive() { f.to.read(f.data) }

// read reports whether anybody is there to do so.
func (p *gossipPeer) read(data int) bool {
	c := p.conn
	if c == nil || c.state != open || c.host.stopped {
		return false
	}
	if bytes := p.window.Consume(data, p.router.now(), c.roundTrip); bytes > 0 {
		c.wire.Send(&credit{p.far, bytes}, framing.Overhead)
	}
	return true
}

// credit lets a writer go on.
type credit struct {
	to    *gossipPeer
	bytes int
}

func (c *credit) Arrive() {
	p := c.to
	p.credit += int32(c.bytes)
	for b := p.backlog; b != nil && b.writing != nil && p.write(b.writing, b.left); {
		b.writing = b.urgent.pop()
		if b.writing == nil {
			b.writing = b.normal.pop()
		}
		if b.writing != nil {
			b.waiting--
			b.left = protowire.SizeBytes(b.writing.size)
		}
	}
}
