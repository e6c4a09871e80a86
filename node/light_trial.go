package node

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// A slow but steady reply does not show whose link sets its pace. If it is the node's own, a second
// reply would only halve it. So another source first gets a trial: a request for a few samples.

// trialMargin is how many times faster a source must be to take over.
const trialMargin = 2

// worthATrial reports whether one would add little to a reply that has so many bytes left, or that reply is very slow.
func (s *sourceChoice) worthATrial(left, pace float64) bool {
	const leastTrials, longWindows = 8, 8
	perWindow := pace * s.flow.window().Seconds()
	trial := max(perWindow/2, float64(s.scheme.MaxSampleSize()))
	return left > min(leastTrials*trial, longWindows*perWindow)
}

// tryAnother begins the trial of a waiting source, unless one at about this pace has been lost before.
func (s *sourceChoice) tryAnother(ctx context.Context, pace float64) {
	promising := func(lostAt int64) bool { return lostAt == 0 || float64(lostAt) > trialMargin*pace }
	i := slices.IndexFunc(s.waiting, func(c *candidate) bool { return !c.tried && promising(s.guard.account(c.id).lostAt.Load()) })
	if i < 0 || s.onTrial || !promising(s.linkFullAt.Load()) {
		return
	}
	c, rival := s.waiting[i], s.current.id
	c.tried, s.onTrial = true, true
	s.spawn(func() {
		if !s.outpaces(ctx, c.id, rival, pace) {
			c = nil
		}
		s.faster <- c
	})
}

// outpaces asks a peer for what its rival's pace brings in half a patience, and sees how much the rival sends
// meanwhile. The samples are not kept, so that the draw still comes as one batch, of one size.
func (s *sourceChoice) outpaces(ctx context.Context, id, rival peer.ID, pace float64) bool {
	missing, _ := s.samples.progress()
	if len(missing) == 0 {
		return false
	}
	bytes := pace * s.patience(id).Seconds() / 2
	few := missing[:min(len(missing), 1+int(bytes)/s.scheme.MaxSampleSize())]
	size, roundTrip := float64(s.scheme.BatchSize(few)), s.roundTrip(id)
	began, before := time.Now(), s.receivedFrom(rival)
	limited, cancel := context.WithTimeout(ctx, roundTrip+time.Duration(size/pace*float64(time.Second)))
	defer cancel()
	served := 0
	_, _ = s.requestSymbols(limited, id, wire.Sample, s.samples.block, few, nil, func(symbols []int, _ []byte) error {
		served = len(symbols)
		return nil
	})
	// For the first round trip, the rival had the link to itself.
	sending := max(0, time.Since(began)-roundTrip).Seconds()
	meanwhile := max(0, float64(s.receivedFrom(rival)-before)-pace*roundTrip.Seconds())
	const slowed = 0.75
	switch {
	case ctx.Err() != nil:
	case served == len(few) && size > trialMargin*meanwhile:
		return true
	case meanwhile < slowed*pace*sending:
		s.linkFullAt.Store(int64(pace))
	default:
		s.guard.account(id).lostAt.Store(int64(pace))
	}
	return false
}
