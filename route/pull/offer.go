package pull

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

// offersPerRoundTrip is how often a node may make offers. Groups that come in between share a bitmap.
const offersPerRoundTrip = 8

// offering is the part of a spread that tells peers what the node holds.
type offering struct {
	// fresh are the groups that wait to be offered.
	fresh     []*group
	offeredAt time.Time
	nextOffer route.Timer
	// noticed are the links that have a notice due.
	noticed []*link
}

func (s *spread) offer(g *group) {
	if !slices.Contains(s.fresh, g) {
		s.fresh = append(s.fresh, g)
	}
}

// takeQuery repeats the offers that may have been lost with a link, or made before the peer was linked.
func (s *spread) takeQuery(l *link) {
	for i := range s.groups {
		if g := &s.groups[i]; g.held && l.lacks(g) && !l.is(g, queued) {
			s.tell(l, g)
		}
	}
}

// makeOffers waits while peers queue for the node's uplink, so that others ask a holder that has room.
func (s *spread) makeOffers() {
	if len(s.fresh) == 0 || s.nextOffer != nil || s.backlogged {
		return
	}
	if pause := s.usualRoundTrip/offersPerRoundTrip - s.since(s.offeredAt); pause > 0 {
		s.nextOffer = s.block.After(pause, func() {
			s.nextOffer = nil
			s.makeOffers()
		})
		return
	}
	s.offeredAt = s.env.Now()
	for _, l := range s.links {
		for _, g := range s.fresh {
			if l.lacks(g) && !l.is(g, told) {
				s.tell(l, g)
			}
		}
	}
	s.fresh = s.fresh[:0]
	s.sendNotices()
}
