package pull

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/route"
)

// relayedPushes is how many peers a node pushes a group to that it has from the producer.
const relayedPushes = 2

// sending is the part of a spread that gives groups to peers.
type sending struct {
	window
	// backlogged says that groups wait for room on the uplink.
	backlogged bool
	// dropping runs while batches are kept.
	dropping route.Timer
}

// owed is the copies of one group that the node has yet to send.
type owed struct {
	// askers wait by their standing, and then in the order of their requests.
	askers []*link
	// pushes is how many more peers are to get it unasked, and copies how many have been sent it.
	pushes, copies int
	encoding       bool
}

func (s *spread) takeRequest(l *link, g *group) {
	// A peer knows best what it keeps.
	l.marks[g.index] |= keeps
	if !g.held || !l.lacks(g) || l.is(g, queued) {
		return
	}
	l.marks[g.index] |= queued
	at, _ := slices.BinarySearchFunc(g.askers, l, func(waiting, l *link) int {
		return cmp.Or(cmp.Compare(waiting.standing, l.standing), -1)
	})
	g.askers = slices.Insert(g.askers, at, l)
}

// takeWithdrawal offers the group again once there is room, in case the other holder fails.
func (s *spread) takeWithdrawal(l *link, g *group) {
	if !l.is(g, queued) {
		return
	}
	l.marks[g.index] &^= queued | told
	g.askers = slices.DeleteFunc(g.askers, func(other *link) bool { return other == l })
	s.offer(g)
}

// sendGroups fills the uplink, each time with the group that has left least often.
func (s *spread) sendGroups() {
	for {
		g := s.rarestOwed()
		s.backlogged = g != nil
		if g == nil || !s.hasRoom() {
			return
		}
		if g.batch == nil {
			s.encode(g)
		} else if l := s.nextFor(g); l != nil {
			s.send(l, g)
		}
	}
}

func (s *spread) rarestOwed() (rarest *group) {
	for i := range s.groups {
		g := &s.groups[i]
		due := (len(g.askers) > 0 || g.pushes > 0) && !g.encoding
		if due && (rarest == nil || g.copies < rarest.copies) {
			rarest = g
		}
	}
	return rarest
}

// encode is for a group that a full node has rebuilt, or whose batch was dropped.
func (s *spread) encode(g *group) {
	g.encoding = true
	positions := s.Positions(g.number)
	s.block.Batch(positions, func(held []int, batch []byte) {
		g.encoding = false
		if slices.Equal(held, positions) {
			s.keep(g, batch)
		} else {
			g.askers = nil
			g.pushes = 0
		}
		s.act()
	})
}

// keep saves encoding a group for each peer. An old block is seldom asked for, and is not worth the memory.
func (s *spread) keep(g *group, batch []byte) {
	g.batch = batch
	if s.dropping != nil {
		return
	}
	s.dropping = s.block.After(s.env.Timing.SampleTimeout, func() {
		s.dropping = nil
		for i := range s.groups {
			s.groups[i].batch = nil
		}
	})
}

// nextFor takes one copy off those owed. It returns nil if that is no longer needed.
func (s *spread) nextFor(g *group) *link {
	if len(g.askers) == 0 {
		g.pushes--
		return s.pushTarget(g)
	}
	l := g.askers[0]
	g.askers = g.askers[1:]
	l.marks[g.index] &^= queued
	if !l.lacks(g) {
		return nil
	}
	return l
}

// pushTarget takes the peer with the least in flight, and a suspect only if there is no other.
func (s *spread) pushTarget(g *group) (best *link) {
	if len(s.links) == 0 || g.copies > 0 && s.isCommon(g) {
		return nil
	}
	first := s.env.Rand.IntN(len(s.links))
	for i := range s.links {
		l := s.links[(first+i)%len(s.links)]
		if l.lacks(g) && l.id != s.env.Producer && (best == nil || l.takesPushBefore(best)) {
			best = l
		}
	}
	return best
}

func (l *link) takesPushBefore(other *link) bool {
	if (l.standing == suspect) != (other.standing == suspect) {
		return other.standing == suspect
	}
	return l.inFlight < other.inFlight
}

// isCommon reports whether a peer has a group that neither gave it to this node nor got it here.
func (s *spread) isCommon(g *group) bool {
	return slices.ContainsFunc(s.links, func(l *link) bool {
		return l.marks[g.index]&(holds|sent|told) == holds && l.standing != suspect && l.id != s.env.Producer
	})
}

func (s *spread) send(l *link, g *group) {
	l.marks[g.index] |= sent
	g.copies++
	f := s.beginFlight(l, len(g.batch))
	s.block.SendGroup(l.id, g.number, g.batch, func(read bool) {
		s.endFlight(f, read)
		if !read && !l.is(g, lost) {
			l.marks[g.index] &^= sent
			l.marks[g.index] |= lost
		}
		s.act()
	})
}
