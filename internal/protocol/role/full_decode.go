package role

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// waitsForMore holds back a costly rebuild while the missing symbols may still come: until the
// other full nodes have been asked in vain, or none has come for as long as the rebuild takes.
func (r *recovery) waitsForMore() bool {
	if r.flow.lulls >= escalatingLulls || r.n.since(r.block.grewAt) >= r.rebuildCost {
		return false
	}
	return slices.Contains(r.base(), false)
}

// decodeIfDue spares the attempts that are sure to stall. The tracker works on indices alone, which is cheap.
func (r *recovery) decodeIfDue() {
	if r.block.asked.set && r.block.dirty && !r.waitsForMore() && r.Decodable() {
		r.decode(func() {})
	}
}

func (r *recovery) decodingCost() time.Duration {
	compute := r.n.Compute
	if compute.Rebuild > 0 && slices.Contains(r.base(), false) {
		return compute.Rebuild
	}
	return compute.Decode
}

// decode makes an attempt if the pool has grown since the last, and calls then if the block is still stalled.
// One that will succeed is paid for beforehand, since a decoded pool serves every symbol. A stall is free.
func (r *recovery) decode(then func()) {
	n, b := r.n, r.block
	if !b.dirty {
		then()
		return
	}
	r.decoding = true
	stalled := func() {
		r.decoding = false
		n.wake(&r.idle)
		then()
	}
	r.withPool(func(access *scope) {
		cost := r.decodingCost()
		if cost == 0 || !r.Decodable() {
			r.attempt(access, cost, stalled)
			return
		}
		access.end()
		n.charge(r.scope, cost, func() {
			r.withPool(func(access *scope) { r.attempt(access, 0, stalled) })
		})
	})
}

// withPool waits for the pool. A job cannot be called back, so access outlasts the search.
func (r *recovery) withPool(then func(access *scope)) {
	r.n.claim(r.n.life, &r.block.access, writing, func(access *scope) {
		if r.ended {
			access.end()
			return
		}
		then(access)
	})
}

func (r *recovery) attempt(access *scope, unpaid time.Duration, stalled func()) {
	n, b := r.n, r.block
	b.dirty = false
	var result scheme.Result
	var gained []int
	n.run(access, "decode", func() {
		result = b.pool.Decode()
		if result.State == scheme.Stalled {
			gained = b.gained()
		}
	}, func() {
		if result.State != scheme.Stalled {
			n.charge(access, unpaid, func() {
				r.conclude(result)
				access.end()
			})
			return
		}
		access.end()
		b.note(gained)
		r.stall = result.Outcome
		n.soon(r.scope, stalled)
	})
}

func (r *recovery) conclude(result scheme.Result) {
	f, b, s := r.full, r.block, r.slot
	if s.ended {
		return
	}
	if result.State == scheme.Miscoded {
		f.accuse(s, fraudproof.NewIncorrectCoding(s.header, result.Proof))
		b.needs.end()
		return
	}
	b.finish(b.pool, result.Data)
	f.inRoute(s, route.Handler.Have)
	if s.origin == aside {
		f.onDecoded(b)
		return
	}
	f.save(BlockTable, s.header.Slot(), result.Data, func() { f.onDecoded(b) })
}
