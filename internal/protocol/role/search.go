package role

import (
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

// search is the part of a route.Search that light and full nodes share. Its scope ends when no more symbols are needed.
type search struct {
	route.Sealed
	*scope
	n    *Node
	slot *slot
	// take verifies the symbols of a reply, and has the node hold them. With borrows, it is then done with the reply.
	take    func(in *scope, symbols []int, batch []byte, then func(error))
	borrows bool
	// onLull and pending are the route's, and may be nil.
	onLull  func(route.Lull)
	pending func() bool
}

func (s *search) After(d time.Duration, f func()) route.Timer {
	return s.n.routing.after(s.scope, d, f)
}

func (s *search) OnLull(f func(route.Lull))   { s.onLull = f }
func (s *search) Promise(pending func() bool) { s.pending = pending }

func (s *search) tellLull(lull route.Lull) {
	if s.onLull != nil {
		// Lulls come at the node's own pace, and peers can cause many.
		s.n.routing.excuse()
		clear(s.slot.routed.asked)
		s.n.routing.call(func() { s.onLull(lull) })
	}
}

func (s *search) promised() (promised bool) {
	if s.pending != nil {
		s.n.routing.call(func() { promised = s.pending() })
	}
	return promised
}

func (s *search) Request(from peer.ID, exchange string, parts [][]int, then func()) {
	r := &s.n.routing
	r.requireName(exchange)
	s.slot.routed.noteRequest(from)
	r.require(len(parts) > 0 && !slices.ContainsFunc(parts, func(part []int) bool { return len(part) == 0 }), "it requests no symbols, or an empty part")
	due := make([][]int, len(parts))
	for i, part := range parts {
		due[i] = r.checked(part)
	}
	symbols := slices.Concat(due...)
	slices.Sort(symbols)
	r.checked(symbols) // no two parts overlap
	s.n.ask(s.scope, from, wire.Protocol(exchange), func(x *Exchange) {
		x.send(symbolsOf(s.slot.header.ID(), symbols), func() {
			x.mayEnd = true
			s.receiveParts(x, due)
		})
	}, func(error) { r.call(then) })
}

// receiveParts takes a batch for each part that is due and nothing else, until the peer has no more to give.
func (s *search) receiveParts(x *Exchange, due [][]int) {
	if len(due) == 0 {
		x.close()
		return
	}
	longest := slices.MaxFunc(due, func(a, b []int) int { return len(a) - len(b) })
	if s.borrows {
		x.memory = &wire.Lease{}
	}
	receive(x, &wire.Batch{}, wire.BatchLimit(s.n.scheme, len(longest)), func(batch *wire.Batch) {
		if len(batch.Numbers) == 0 {
			x.close()
			return
		}
		i := slices.IndexFunc(due, func(part []int) bool { return uint32(part[0]) == batch.Numbers[0] })
		if i < 0 || !slices.Equal(batch.Numbers, wire.Pack(due[i])) {
			x.finish(fmt.Errorf("%w: not a part that was asked for", wire.ErrInvalid))
			return
		}
		s.take(&x.scope, due[i], batch.Data, func(err error) {
			if s.borrows {
				x.memory.Free()
			}
			if err != nil {
				x.finish(err)
				return
			}
			s.receiveParts(x, slices.Delete(due, i, i+1))
		})
	})
}

// Each role replaces its own methods.

func (s *search) SampleFullNodes()             { s.only("light", "SampleFullNodes") }
func (s *search) SampleProducer()              { s.only("light", "SampleProducer") }
func (s *search) Fetch(peer.ID, []int, func()) { s.only("full", "Fetch") }
func (s *search) OnStall(func())               { s.only("full", "OnStall") }
func (s *search) Decodable() bool              { return s.only("full", "Decodable") }
func (s *search) Hold() (release func(answered bool)) {
	s.only("full", "Hold")
	return nil
}

func (s *search) only(role, method string) bool {
	s.n.routing.refuse(fmt.Errorf("it calls %s, which only a %s node has", method, role))
	return false
}
