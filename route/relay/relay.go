// Package relay is the route on which full nodes complete a block from each other's slices, and serve the light nodes.
//
// The producer divides the symbols evenly among the full nodes that are linked to it. A full node asks
// it for its own slice, and each other full node for theirs, which a peer names as soon as it has it.
// A light node waits until one of its full nodes has decoded the block, and asks that one. It offers
// no samples.
//
// A full node asks the other full nodes for what is missing in the first lull, and the producer only in
// the second, which spares the producer's link. There is no lull while a peer may still be getting its
// slice, as judged by the node's own.
package relay

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// exchange asks a peer which symbols make the slice that it has to give.
const exchange = "slice"

// Route has no keys.
type Route struct{}

// Links implements route.Route.
func (Route) Links() route.Links { return route.Links{} }

// Start implements route.Route.
func (Route) Start(env *route.Env) route.Node {
	if env.Role != route.Light {
		env.Answer(route.Exchange{Name: exchange})
	}
	return node{env}
}

type node struct{ env *route.Env }

func (n node) Open(b route.Block) route.Handler { return &slicing{env: n.env, block: b} }

// slicing is a node's part in the slices of one block.
type slicing struct {
	env   *route.Env
	block route.Block
	// sliced says that own is what the producer has sent, and due is when the other full nodes should have theirs.
	sliced bool
	own    []int
	due    time.Time
	// unnamed counts those that have not named theirs, or only just.
	unnamed int
	waiting []route.Request
}

// Have names the slice of a node that decoded before the producer had sent all of it.
func (h *slicing) Have() { h.nameOwn() }

func (h *slicing) Want(s route.Search) {
	if h.env.Role == route.Light {
		s.SampleFullNodes()
		return
	}
	route.FetchInLulls(h.env, s, 2)
	if h.block.Late() {
		h.nameOwn()
		route.CatchUp(h.env, s)
		return
	}
	s.Promise(func() bool { return h.sliced && h.unnamed > 0 && h.env.Now().Before(h.due) })
	peers := h.env.FullNodes()
	h.fetchOwn(s, peers)
	h.unnamed = len(peers)
	for _, id := range peers {
		h.block.List(id, exchange, func(slice []int) {
			// It stays promised for as long as its first bytes may take.
			s.After(h.env.Patience(id)/2, func() { h.unnamed-- })
			if len(slice) > 0 {
				s.Fetch(id, slice, nil)
			}
		})
	}
}

func (h *slicing) fetchOwn(s route.Search, peers []route.Peer) {
	began := h.env.Now()
	fetched := func() {
		h.due = began.Add(h.slicesTime(peers, h.env.Now().Sub(began)))
		h.nameOwn()
	}
	h.block.List(h.env.Producer, exchange, func(slice []int) {
		h.own = slice
		if len(slice) == 0 {
			fetched()
			return
		}
		s.Fetch(h.env.Producer, slice, fetched)
	})
}

// slicesTime is how long peers may need for their slices, if the node's own took so long.
func (h *slicing) slicesTime(peers []route.Peer, took time.Duration) time.Duration {
	env := h.env
	// A peer's way to the producer is no longer than that through this node.
	farther := 1 + float64(env.Patience(peers...))/float64(wire.Patience(env.RoundTrip(env.Producer), env.Lag))
	// Slices have as many symbols, but those of upper layers can be smaller.
	larger := 1.0
	if len(h.own) > 0 {
		larger = max(1, float64(len(h.own)*env.Scheme.Spec().SymbolSize)/float64(env.Scheme.BatchSize(h.own)))
	}
	return time.Duration(farther * larger * float64(took))
}

func (h *slicing) nameOwn() {
	h.sliced = true
	for _, r := range h.waiting {
		r.List(h.own)
	}
	h.waiting = nil
}

func (h *slicing) Serve(r route.Request) {
	switch {
	case h.env.Role == route.Producer:
		r.List(h.sliceOf(r.From()))
	case h.sliced:
		r.List(h.own)
	default:
		h.waiting = slices.DeleteFunc(h.waiting, func(old route.Request) bool { return !old.Open() })
		h.waiting = append(h.waiting, r)
	}
}

// sliceOf divides the symbols evenly among the full nodes that are linked now.
func (h *slicing) sliceOf(id route.Peer) (slice []int) {
	full := slices.Sorted(slices.Values(h.env.FullNodes()))
	total := scheme.Symbols(h.env.Scheme)
	if i := slices.Index(full, id); i >= 0 {
		for symbol := total * i / len(full); symbol < total*(i+1)/len(full); symbol++ {
			slice = append(slice, symbol)
		}
	}
	return slice
}
