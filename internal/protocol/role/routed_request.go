package role

import (
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/route"
)

// routedRequest is a peer's request under one of the route's exchanges: a route.Request.
type routedRequest struct {
	route.Sealed
	n       *Node
	x       *Exchange
	slot    *slot
	symbols []int
	// parts wait to be sent, the first of which is under way.
	parts  [][]int
	served int
	ending bool
}

func (n *Node) serveRequest(x *Exchange, e route.Exchange) {
	x.receiveSymbols(e.Symbols, func(id chain.Hash, symbols []int) {
		r := &routedRequest{n: n, x: x, symbols: symbols}
		if e.Symbols > 0 && !n.admitDraw(x, id, maxRouteDraws, func() bool { return r.served == 0 }) {
			return
		}
		x.child(func() { n.bill(x.Peer, r.served) })
		deadline := n.mayWait(x)
		n.awaitSlot(&x.scope, id, deadline, func(s *slot) {
			if s == nil {
				x.finish(errNoBlock)
				return
			}
			r.slot = s
			n.inRoute(s, func(h route.Handler) {
				server, serves := h.(route.Server)
				n.routing.require(serves, "it answers requests, but its Handler has no Serve")
				server.Serve(r)
			})
			if r.Open() {
				n.after(&x.scope, "stop waiting", deadline.Sub(n.now), r.End)
			}
		})
	})
}

func (r *routedRequest) From() peer.ID    { return r.x.Peer }
func (r *routedRequest) Exchange() string { return string(r.x.Protocol) }
func (r *routedRequest) Symbols() []int   { return r.symbols }
func (r *routedRequest) Open() bool       { return r.x.live() && !r.ending }

func (r *routedRequest) List(symbols []int) {
	symbols = r.n.routing.checked(symbols)
	if r.Open() {
		r.n.routing.require(r.served == 0, "it answers one request with both Send and List")
		r.ending = true
		r.x.send(symbolsOf(r.slot.header.ID(), symbols), r.x.close)
	}
}

func (r *routedRequest) Send(part []int) {
	r.n.routing.spend()
	part = r.n.routing.checked(part)
	if !r.Open() || len(part) == 0 {
		return
	}
	r.served += len(part)
	r.n.routing.require(r.served <= len(r.symbols), "it floods: it sends more symbols than a request asks for")
	r.parts = append(r.parts, part)
	if len(r.parts) == 1 {
		r.sendNext()
	}
}

func (r *routedRequest) End() {
	if !r.Open() {
		return
	}
	r.ending = true
	if len(r.parts) == 0 {
		r.x.close()
	}
}

func (r *routedRequest) sendNext() {
	if len(r.parts) == 0 {
		if r.ending {
			r.x.close()
		}
		return
	}
	part := r.parts[0]
	r.n.prepareReply(r.x, r.slot, Request{Symbols: part}, func(reply Reply, sent func()) {
		next := func() {
			sent()
			r.parts = r.parts[1:]
			r.sendNext()
		}
		if len(reply.Symbols) < len(part) {
			next()
			return
		}
		r.x.send(reply.message(), next)
	})
}
