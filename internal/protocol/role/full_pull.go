package role

import (
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

func (r *recovery) Fetch(from peer.ID, symbols []int, then func()) {
	routing := &r.n.routing
	symbols = routing.checked(symbols)
	if r.pulling[from] {
		routing.spend()
	} else {
		r.slot.routed.noteRequest(from)
	}
	r.pull(from, symbols, routing.guarded(then))
}

// pull asks a peer for what is missing of some symbols, or of all with nil, for as long as it sends some of it.
func (r *recovery) pull(id peer.ID, wanted []int, then func()) {
	if r.pulling[id] {
		r.n.soon(r.scope, then)
		return
	}
	r.pulling[id] = true
	r.pullOn(id, wanted, r.n.now.Add(r.n.transferTimeout()), func(err error) {
		// Who sent junk is asked no more for this block: each reply spends some of this node's allowance.
		if !errors.Is(err, wire.ErrInvalid) {
			delete(r.pulling, id)
		}
		r.n.soon(r.scope, then)
	})
}

func (r *recovery) pullOn(id peer.ID, wanted []int, giveUp time.Time, then func(error)) {
	n, b := r.n, r.block
	missing := b.missing(wanted)
	if len(missing) == 0 {
		then(nil)
		return
	}
	began, served := n.now, false
	x := n.ask(r.scope, id, wire.Fetch, func(x *Exchange) {
		x.requestBatch(r.slot.header.ID(), missing, func(symbols []int, batch []byte) {
			served = true
			b.take(&x.scope, symbols, batch, x.finish)
		})
	}, func(err error) {
		// A peer that ran out of time may have been busy with this node's earlier blocks.
		timedOut := err != nil && !errors.Is(err, wire.ErrInvalid) && n.since(began) >= n.timing.SampleTimeout
		if served && err == nil || timedOut && n.now.Before(giveUp) {
			r.pullOn(id, wanted, giveUp, then)
			return
		}
		then(err)
	})
	// An oracle node that serves junk for one block may hold the only copy of another's share.
	x.spares = n.side.holdsShares(id)
	x.onRead = func() { r.readAt = n.now }
	x.watch(n.transferTimeout())
}
