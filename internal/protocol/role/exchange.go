package role

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// ProgressBytes is what an exchange must move to get more time.
const ProgressBytes = 64 << 10

var (
	errNotLinked = errors.New("the peer is not linked")
	errTimeout   = errors.New("the exchange ran out of time")
	errNoBlock   = errors.New("the block is not here")
)

// Exchange is one talk with a peer, on a stream of its own.
type Exchange struct {
	Peer     peer.ID
	Protocol wire.Protocol

	scope
	node *Node
	// next takes the end of what is under way, and then that of the whole exchange.
	next func(proto.Message)
	then func(error)
	// began says that the driver knows of it, and well that it ended as it should.
	began, well bool
	// mayEnd says that the peer may stop between two messages, and spares that it is not blamed.
	mayEnd, spares bool
	// memory, if set, supplies that for what is received.
	memory *wire.Lease
	// received is the size of the last message that came. onSent, if set, learns how much of the next one left, even after the end.
	received int
	onSent   func(size int)

	// moved is when it last did, and limit how long it may stand still. onRead may be nil.
	moved  time.Time
	limit  time.Duration
	onRead func()
}

// Accept is an exchange that a peer has begun.
type Accept struct{ *Exchange }

// Done ends an Open, a Send or a Receive.
type Done struct {
	Exchange *Exchange
	// Message is the one received, if any, and Size the bytes sent or received.
	Message proto.Message
	Size    int
	// Err is io.EOF if the peer has closed the exchange between two messages.
	Err error
}

// Moved says that a Send or Receive has moved a further ProgressBytes.
type Moved struct {
	Exchange *Exchange
	Read     bool
}

func (a Accept) apply(n *Node) {
	x := a.Exchange
	if x.node != nil {
		return
	}
	x.began = true
	n.begin(n.life, x)
	serve := n.handlers[x.Protocol]
	if serve == nil || x.ended {
		x.end()
		return
	}
	x.watch(n.exchangeTimeout())
	serve(x)
}

func (d Done) apply(*Node) {
	x := d.Exchange
	next, onSent := x.next, x.onSent
	x.next, x.onSent = nil, nil
	if d.Message != nil {
		x.received = d.Size
	}
	if onSent != nil {
		onSent(d.Size)
	}
	switch {
	case x.ended || next == nil:
	case d.Err == nil:
		next(d.Message)
	case x.mayEnd && errors.Is(d.Err, io.EOF) && !errors.Is(d.Err, wire.ErrInvalid):
		x.finish(nil)
	default:
		x.finish(d.Err)
	}
}

func (m Moved) apply(n *Node) {
	m.Exchange.moved = n.now
	if m.Read && m.Exchange.onRead != nil {
		m.Exchange.onRead()
	}
}

func (n *Node) begin(in *scope, x *Exchange) {
	x.node = n
	x.onEnd = func() {
		if x.began {
			n.Driver.Close(x, !x.well)
		}
	}
	in.adopt(&x.scope)
}

// handle serves a protocol, within each peer's allowance.
func (n *Node) handle(protocol wire.Protocol, serve func(*Exchange)) {
	n.handlers[protocol] = func(x *Exchange) {
		if n.admit(x.Peer, 1) {
			serve(x)
		} else {
			x.end()
		}
	}
}

func (n *Node) exchangeTimeout() time.Duration { return wire.ExchangeTime(n.timing) }

// transferTimeout ends a large reply that stands still. It is long, since on a crowded
// link a second try would only queue the same bytes behind the first.
func (n *Node) transferTimeout() time.Duration { return 64 * n.timing.SampleTimeout }

// ask runs an exchange with a linked peer. talk begins later, and must finish it. then may be nil.
func (n *Node) ask(in *scope, id peer.ID, protocol wire.Protocol, talk func(*Exchange), then func(error)) *Exchange {
	x := &Exchange{Peer: id, Protocol: protocol, then: then}
	n.begin(in, x)
	p := n.peer(id)
	p.asking++
	x.child(func() { p.asking-- })
	n.watchLink(p)
	open := func() {
		if !p.linked {
			x.finish(errNotLinked)
			return
		}
		x.began = true
		x.next = func(proto.Message) { talk(x) }
		n.Driver.Open(x)
	}
	// Waiting for a block must not hold up requests for others.
	if protocol == wire.Await {
		n.soon(&x.scope, open)
	} else {
		n.claim(&x.scope, &p.dealings().requests, 1, func(*scope) { open() })
	}
	return x
}

// retry tells a broken link, which is worth another try, from an answer, good or bad. then may be nil.
func (n *Node) retry(in *scope, id peer.ID, try func(tried func(error)), then func(error)) {
	began := n.now
	var tried func(error)
	tried = func(err error) {
		if err == nil || errors.Is(err, wire.ErrInvalid) {
			if then != nil {
				then(err)
			}
			return
		}
		pause := wire.RetryPause(n.patience(id), n.since(began))
		if !n.isLinked(id) {
			pause = min(pause, n.relinkPause()) // such a try costs the peer nothing
		}
		n.after(in, "try again", pause, func() { try(tried) })
	}
	try(tried)
}

// insist repeats an exchange until the peer answers.
func (n *Node) insist(in *scope, id peer.ID, protocol wire.Protocol, talk func(*Exchange), then func(error)) {
	n.retry(in, id, func(tried func(error)) { n.ask(in, id, protocol, talk, tried) }, then)
}

// finish ends the exchange, and blames the peer if the error is its fault.
func (x *Exchange) finish(err error) {
	if x.ended {
		return
	}
	if then := x.then; then != nil {
		x.node.soon(x.parent, func() { then(err) })
	}
	x.well = err == nil
	x.end()
	if err != nil && !x.spares {
		x.node.blame(x.Peer, err)
	}
}

func (x *Exchange) close() { x.finish(nil) }

// within ends the exchange after some time.
func (x *Exchange) within(d time.Duration) {
	x.node.after(&x.scope, "give up", d, func() { x.finish(errTimeout) })
}

// watch ends it once it has stood still for some time. Under a fixed deadline, a large reply on a slow link would start over for ever.
func (x *Exchange) watch(limit time.Duration) {
	x.moved = x.node.now
	x.limit = limit
	x.lookAtProgress()
}

func (x *Exchange) lookAtProgress() {
	if left := x.limit - x.node.since(x.moved); left > 0 {
		x.node.after(&x.scope, "give up", left, x.lookAtProgress)
	} else {
		x.finish(errTimeout)
	}
}

func (x *Exchange) send(m proto.Message, then func()) {
	if x.ended {
		return
	}
	if proto.Size(m) >= ProgressBytes {
		x.limit = max(x.limit, x.node.transferTimeout())
	}
	x.next = func(proto.Message) { then() }
	x.node.Driver.Send(x, m)
}

func receive[M proto.Message](x *Exchange, into M, limit int, then func(M)) {
	if x.ended {
		return
	}
	x.next = func(m proto.Message) { then(m.(M)) }
	x.node.Driver.Receive(x, into, limit, x.memory)
}

// converse sends a request, and receives the reply.
func converse[M proto.Message](x *Exchange, request proto.Message, into M, limit int, then func(M)) {
	x.send(request, func() { receive(x, into, limit, then) })
}

func symbolsOf(block chain.Hash, symbols []int) *wire.Symbols {
	return &wire.Symbols{Block: block[:], Numbers: wire.Pack(symbols)}
}

// receiveSymbols reads a block id and a list of symbol numbers below limit.
func (x *Exchange) receiveSymbols(limit int, then func(chain.Hash, []int)) {
	receive(x, &wire.Symbols{}, wire.SymbolsLimit(limit), func(m *wire.Symbols) {
		// The time for an answer runs from the end of the request, however slowly that came.
		x.moved = x.node.now
		symbols, err := wire.Unpack(m.Numbers, limit)
		if len(m.Block) != len(chain.Hash{}) {
			err = fmt.Errorf("%w: a block id of %d bytes", wire.ErrInvalid, len(m.Block))
		}
		if err != nil {
			x.finish(err)
			return
		}
		then(chain.Hash(m.Block), symbols)
	})
}

// requestBatch lists some symbols, and gives those of them that the peer sends. If it sends none, the exchange just ends.
func (x *Exchange) requestBatch(block chain.Hash, asked []int, then func(served []int, batch []byte)) {
	converse(x, symbolsOf(block, asked), &wire.Batch{}, wire.BatchLimit(x.node.scheme, len(asked)), func(batch *wire.Batch) {
		served, err := wire.Subset(batch.Numbers, asked)
		if err != nil || len(served) == 0 {
			x.finish(err)
			return
		}
		then(served, batch.Data)
	})
}

// offer is the other end of requestBatch: it lists the symbols held, and gives those that the peer wants, if any.
func (x *Exchange) offer(block chain.Hash, held []int, then func(wanted []int)) {
	converse(x, symbolsOf(block, held), &wire.Symbols{}, wire.SymbolsLimit(len(held)), func(reply *wire.Symbols) {
		wanted, err := wire.Subset(reply.Numbers, held)
		if err != nil || len(wanted) == 0 {
			x.finish(err)
			return
		}
		then(wanted)
	})
}
