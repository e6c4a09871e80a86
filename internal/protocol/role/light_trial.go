package role

import (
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
func (c *sourceChoice) worthATrial(left, pace float64) bool {
	const leastTrials, longWindows = 8, 8
	perWindow := pace * c.flow.window().Seconds()
	trial := max(perWindow/2, float64(c.n.scheme.MaxSampleSize()))
	return left > min(leastTrials*trial, longWindows*perWindow)
}

// tryAnother begins the trial of a waiting source, unless one at about this pace has been lost before.
func (c *sourceChoice) tryAnother(pace float64) {
	promising := func(lostAt float64) bool { return lostAt == 0 || lostAt > trialMargin*pace }
	i := slices.IndexFunc(c.waiting, func(other *candidate) bool { return !other.tried && promising(c.n.peer(other.id).dealings().lostAt) })
	if i < 0 || c.onTrial || !promising(c.light.linkFullAt) {
		return
	}
	other := c.waiting[i]
	other.tried, c.onTrial = true, true
	c.outpaces(other.id, c.current.id, pace, func(won bool) {
		c.onTrial = false
		if won && slices.Contains(c.waiting, other) {
			c.choose(other)
			c.review()
		}
	})
}

// outpaces asks a peer for what its rival's pace brings in half a patience, and sees how much the rival sends
// meanwhile. The samples are not kept, so that the draw still comes as one batch, of one size.
func (c *sourceChoice) outpaces(id, rival peer.ID, pace float64, then func(won bool)) {
	n := c.n
	bytes := pace * n.patience(id).Seconds() / 2
	few := c.missing[:min(len(c.missing), 1+int(bytes)/n.scheme.MaxSampleSize())]
	size := float64(n.scheme.BatchSize(few))
	roundTrip := n.Driver.RoundTrip(id)
	began, before := n.now, n.receivedFrom(rival)
	served := 0
	n.ask(c.scope, id, wire.Sample, func(x *Exchange) {
		x.requestBatch(c.slot.header.ID(), few, func(symbols []int, _ []byte) {
			served = len(symbols)
			x.close()
		})
	}, func(error) {
		// For the first round trip, the rival had the link to itself.
		sending := max(0, n.since(began)-roundTrip).Seconds()
		meanwhile := max(0, float64(n.receivedFrom(rival)-before)-pace*roundTrip.Seconds())
		won := served == len(few) && size > trialMargin*meanwhile
		const slowed = 0.75
		switch {
		case won:
		case meanwhile < slowed*pace*sending:
			c.light.linkFullAt = pace
		default:
			n.peer(id).dealings().lostAt = pace
		}
		then(won)
	}).within(roundTrip + time.Duration(size/pace*float64(time.Second)))
}
