package role

import (
	"context"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Server answers requests for the symbols of one of the producer's blocks. It runs as a job that may wait.
type Server interface {
	Answer(context.Context, Request) (Reply, error)
}

// Request is node.Request.
type Request struct {
	Peer    peer.ID
	Symbols []int
	Full    bool
	// Memory, if set, lasts until the reply is sent.
	Memory *wire.Lease
}

// Reply is node.Reply.
type Reply struct {
	Symbols []int
	Batch   []byte
}

// Answer is the honest one: whatever the source has.
func Answer(s scheme.Scheme, source scheme.Source, request Request) (reply Reply, err error) {
	part := wire.PartSymbols(s)
	for _, symbol := range request.Symbols {
		if source.Has(symbol) && (!request.Full || len(reply.Symbols) < part) {
			reply.Symbols = append(reply.Symbols, symbol)
		}
	}
	if len(reply.Symbols) > 0 {
		reply.Batch, err = request.Memory.Batch(s, source, reply.Symbols)
	}
	return reply, err
}

func (r Reply) message() *wire.Batch {
	return &wire.Batch{Numbers: wire.Pack(r.Symbols), Data: r.Batch}
}

func (n *Node) askServer(in *scope, server Server, request Request, then func(Reply, error)) {
	var reply Reply
	var err error
	n.start(in, &Job{
		Name: "ask the block's server", Waits: true,
		Work: func(ctx context.Context) { reply, err = server.Answer(ctx, request) },
		done: func() { then(reply, err) },
	})
}

// serveSymbols answers samples and fetches. A block that the node does not serve gets no
// reply rather than an empty one, which would be a refusal and not be retried.
func (n *Node) serveSymbols(serves func(s *slot, full bool) bool) {
	n.handle(wire.Sample, func(x *Exchange) {
		x.receiveSymbols(scheme.Base(n.scheme).N, func(block chain.Hash, symbols []int) {
			answered := false
			// Light nodes insist with the producer until it answers. They ask a full node only once it has the block.
			if !n.admitDraw(x, block, maxDraws, func() bool { return !answered && n.Tier == Source }) {
				return
			}
			n.sendBatch(x, block, Request{Symbols: symbols}, serves, func() { answered = true })
		})
	})
	n.handle(wire.Fetch, func(x *Exchange) {
		x.receiveSymbols(scheme.Symbols(n.scheme), func(block chain.Hash, symbols []int) {
			n.sendBatch(x, block, Request{Symbols: symbols, Full: true}, serves, func() {})
		})
	})
}

func (n *Node) sendBatch(x *Exchange, block chain.Hash, request Request, serves func(*slot, bool) bool, answered func()) {
	s := n.table.byBlock[block]
	if s == nil || !serves(s, request.Full) {
		x.finish(errNoBlock)
		return
	}
	n.prepareReply(x, s, request, func(reply Reply, sent func()) {
		answered()
		n.bill(x.Peer, len(reply.Symbols))
		x.send(reply.message(), func() {
			sent()
			x.close()
		})
	})
}

// prepareReply has the role answer, in memory that is the peer's until sent is called.
func (n *Node) prepareReply(x *Exchange, s *slot, request Request, then func(reply Reply, sent func())) {
	request.Peer = x.Peer
	if n.Memo == nil {
		request.Memory = &wire.Lease{}
	}
	n.reserve(x, len(request.Symbols), func(held *scope) {
		n.conduct.answer(held, s, request, func(reply Reply, err error) {
			if err != nil {
				x.finish(err)
				return
			}
			then(reply, func() {
				request.Memory.Free()
				held.end()
			})
		})
	})
}
