package role

import (
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// maxRetries is how many blocks a node asks for again at a time. With more, requests for new ones would wait behind them.
const maxRetries = maxRequests / 2

// retrial is a light node's further attempts at the samples of a block that it has rejected as withheld.
type retrial struct {
	*samples
	light    *Light
	slot     *slot
	rejected time.Time
}

// retry takes up the slot's rejection, which may be from before a restart.
func (l *Light) retry(s *slot, positions []int) {
	rejection := s.verdict()
	if l.timing.Retry == 0 || rejection.Reason != event.Withheld {
		return
	}
	r := &retrial{samples: &samples{positions: positions, missing: rejection.Missing}, light: l, slot: s, rejected: rejection.At}
	l.load(RetriedTable, s.header.Slot(), func(succeeded []byte) {
		if succeeded != nil {
			r.awaitProof()
		} else {
			r.attempt()
		}
	})
}

func (r *retrial) left() time.Duration { return r.light.timing.Retry - r.light.since(r.rejected) }

// attempt takes no turn, or an old block would hold up each new one.
func (r *retrial) attempt() {
	l := r.light
	s := r.slot
	l.claim(&s.scope, &l.retries, 1, func(held *scope) {
		if r.left() <= 0 || s.proof != nil {
			held.end()
			return
		}
		if s.routed != nil {
			s.routed.repeats++
		}
		l.search(s, r.samples, s.child(nil), min(r.left(), l.timing.SampleTimeout), func() {
			held.end()
			r.review()
		})
	})
}

func (r *retrial) review() {
	l := r.light
	s := r.slot
	if len(r.missing) <= l.plan.Tolerate {
		l.emit(event.Event{Kind: event.Sampled, Slot: s.header.Slot(), Positions: r.positions, Missing: r.missing, Bytes: r.bytes})
		l.save(RetriedTable, s.header.Slot(), []byte{1}, r.awaitProof)
		return
	}
	// The last attempt ends with the retry.
	pause := min(wire.ResamplePause(l.since(r.rejected)), r.left()-l.timing.SampleTimeout)
	l.until(&s.scope, "retry", max(pause, 0), &s.held.grew, r.attempt)
}

// awaitProof begins the fraud window anew: full nodes may only now have the block.
func (r *retrial) awaitProof() {
	l := r.light
	s := r.slot
	l.after(&s.scope, "end the fraud window", l.timing.FraudWindow, func() { l.accept(s) })
}
