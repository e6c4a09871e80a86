package role

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// routedBlock is a slot as the route sees it: a route.Block.
type routedBlock struct {
	route.Sealed
	n       *Node
	slot    *slot
	handler route.Handler
	// sent counts the route's messages, and asked its requests to each peer since a moment.
	sent       map[destination]int
	asked      map[peer.ID]int
	askedSince time.Time
	// repeats counts the producer's further announcements, or a light node's retries, each of which may send all of it anew.
	repeats int
	// came has when a light node first had each of its groups.
	came map[int]time.Time
}

type destination struct {
	kind  string
	peer  peer.ID
	topic int
}

// inRoute hands f the route's handler of a block, for something that has happened to the node.
func (n *Node) inRoute(s *slot, f func(route.Handler)) {
	r := &n.routing
	r.excuse()
	r.call(func() {
		if s.routed == nil {
			s.routed = &routedBlock{n: n, slot: s}
			s.routed.handler = r.node.Open(s.routed)
			r.require(s.routed.handler != nil, "Open returned nil")
		}
		f(s.routed.handler)
	})
}

func (b *routedBlock) Header() *chain.Header { return b.slot.header }
func (b *routedBlock) Late() bool            { return b.slot.late() }
func (b *routedBlock) Overtaken() bool       { return b.n.table.latest > b.slot.header.Slot() }
func (b *routedBlock) Recalled() bool        { return b.slot.origin == restored || b.slot.origin == aside }

func (b *routedBlock) After(d time.Duration, f func()) route.Timer {
	return b.n.routing.after(&b.slot.scope, d, f)
}

func (b *routedBlock) Batch(symbols []int, then func([]int, []byte)) {
	n, r := b.n, &b.n.routing
	r.spend()
	symbols = r.checked(symbols)
	asking := b.slot.child(nil)
	answered := func(reply Reply, err error) {
		asking.end()
		// An attack's server may give anything, and the route is not to be blamed for that.
		_, strayed := wire.Subset(wire.Pack(reply.Symbols), symbols)
		if err != nil || strayed != nil || len(reply.Batch) == 0 || len(reply.Batch) > len(reply.Symbols)*n.scheme.MaxSampleSize() {
			reply = Reply{}
		}
		r.call(func() { then(reply.Symbols, reply.Batch) })
	}
	n.after(asking, "give up", n.exchangeTimeout(), func() { answered(Reply{}, errTimeout) })
	n.conduct.answer(asking, b.slot, Request{Symbols: symbols}, answered)
}

func (b *routedBlock) Deliver(symbols []int, batch []byte, then func(error)) {
	b.n.routing.spend()
	b.n.deliver(&b.slot.scope, b.slot, Verified{Symbols: symbols, Message: batch, batch: batch}, func(_ Verified, err error) {
		if then != nil {
			b.n.routing.call(func() { then(err) })
		}
	})
}

// allow stops the route unless it may send a message.
func (b *routedBlock) allow(kind route.Kind, to destination, data []byte) {
	r := &b.n.routing
	r.spend()
	if len(data) == 0 || len(data) > kind.MaxSize {
		r.refuse(fmt.Errorf("it sends %d bytes as %q, which takes from 1 to its MaxSize of %d", len(data), kind.Name, kind.MaxSize))
	}
	if b.sent == nil {
		b.sent = map[destination]int{}
	}
	b.sent[to]++
	if b.sent[to] > kind.PerBlock*(1+b.repeats) {
		r.refuse(fmt.Errorf("it floods: for one block it sends %q more often than its PerBlock of %d", kind.Name, kind.PerBlock))
	}
}

func (b *routedBlock) Publish(topic int, data []byte) {
	r := &b.n.routing
	r.require(r.topics != nil, "it publishes, but has not called Join")
	if _, joined := slices.BinarySearch(r.topics.Keep, topic); !joined {
		r.refuse(fmt.Errorf("it publishes on topic %d, which the node does not keep", topic))
	}
	b.allow(r.topics.Kind, destination{topic: topic}, data)
	switch n := b.n; {
	case !b.slot.live():
	case n.Partial():
		n.publishCells(b.slot, Topic(topic), data)
	default:
		n.Driver.Publish(Topic(topic), n.packGroup(b.slot.header, data))
	}
}

func (b *routedBlock) Send(to peer.ID, name string, data []byte) {
	n := b.n
	kind, declared := n.routing.kinds[name]
	if !declared {
		n.routing.refuse(fmt.Errorf("it sends %.40q, but has not called Listen for it", name))
	}
	b.allow(kind, destination{kind: name, peer: to}, data)
	message := &wire.Batch{Data: n.Memo.packRouted(n.scheme, b.slot.header, nil, data)}
	n.ask(&b.slot.scope, to, wire.Protocol(name), func(x *Exchange) { x.send(message, x.close) }, nil).watch(n.exchangeTimeout())
}

// noteRequest stops a route that asks a peer far more often than the peer would bear.
func (b *routedBlock) noteRequest(id peer.ID) {
	n := b.n
	n.routing.spend()
	if b.asked == nil || n.since(b.askedSince) >= n.Heartbeat {
		b.asked = map[peer.ID]int{}
		b.askedSince = n.now
	}
	b.asked[id]++
	if most := 4 * n.guard.perSlot; b.asked[id] > most {
		n.routing.refuse(fmt.Errorf("it floods: it asks one peer about one block more than %d times in %v", most, n.Heartbeat))
	}
}

func (b *routedBlock) List(from peer.ID, exchange string, then func([]int)) {
	n, id := b.n, b.slot.header.ID()
	n.routing.requireName(exchange)
	b.noteRequest(from)
	var listed []int
	n.ask(&b.slot.scope, from, wire.Protocol(exchange), func(x *Exchange) {
		x.send(symbolsOf(id, nil), func() {
			x.receiveSymbols(scheme.Symbols(n.scheme), func(named chain.Hash, symbols []int) {
				if named != id {
					x.finish(fmt.Errorf("%w: the list of another block", wire.ErrInvalid))
					return
				}
				listed = symbols
				x.close()
			})
		})
	}, func(error) {
		n.routing.call(func() { then(listed) })
	}).within(n.exchangeTimeout() + n.patience(from))
}

func (b *routedBlock) Kept(brought, rebuilt []int) {
	r := &b.n.routing
	r.spend()
	r.require(r.custody.Groups > 0 && r.role != route.Producer, "it reports kept groups, but the node keeps none")
	r.require(cmp.Or(sets.CheckList(brought, r.custody.Groups), sets.CheckList(rebuilt, r.custody.Groups)) == nil, "it reports groups that do not exist, or do not ascend")
	b.n.emit(event.Event{Kind: event.Kept, Slot: b.slot.header.Slot(), Groups: slices.Clone(brought), Rebuilt: slices.Clone(rebuilt), Ages: b.ages(brought)})
}
