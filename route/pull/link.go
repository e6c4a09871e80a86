package pull

import (
	"maps"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

// link is what a node knows of one peer, for one block.
type link struct {
	id route.Peer
	// marks has one for each of the node's groups.
	marks    []mark
	standing standing
	// gave says that it has brought a group of this block.
	gave bool
	// due is the next notice, and notices counts those that have gone.
	due     notice
	notices int
	// inFlight counts the groups that it has been sent and has not read.
	inFlight int
	// served says that it has been sent any, and deliveredBefore is its meter before that.
	served          bool
	deliveredBefore int64
	watch
	querying
}

// mark is what is known of one peer and one group.
type mark uint16

const (
	keeps mark = 1 << iota
	holds
	// told says that the peer knows that this node holds it.
	told
	// asked says that this node has asked the peer, and queued that the peer waits for this node.
	asked
	queued
	sent
	// lost says that a first try to send it has failed.
	lost
	// withdrawn says that this node has taken a request back, which it does only once.
	withdrawn
)

func (l *link) is(g *group, m mark) bool { return l.marks[g.index]&m != 0 }

// lacks reports whether the peer keeps a group, and neither has it nor is being sent it, for all that the node knows.
func (l *link) lacks(g *group) bool { return l.marks[g.index]&(keeps|holds|sent) == keeps }

// meetPeers takes up those that are linked now, and forgets the standing of all others.
func (s *spread) meetPeers() {
	for _, id := range slices.Concat(s.env.FullNodes(), s.env.LightNodes()) {
		s.link(id)
	}
	if s.env.Role != route.Producer && s.env.RoundTrip(s.env.Producer) > 0 {
		s.link(s.env.Producer)
	}
	maps.DeleteFunc(s.standings, func(id route.Peer, _ standing) bool { return s.linkTo[id] == nil })
	trips := []time.Duration{0}
	for _, l := range s.links {
		trips = append(trips, s.env.RoundTrip(l.id))
	}
	slices.Sort(trips)
	s.usualRoundTrip = max(trips[len(trips)/2], s.env.Lag/2)
}

func (s *spread) link(id route.Peer) *link {
	if l := s.linkTo[id]; l != nil {
		return l
	}
	l := &link{id: id, marks: make([]mark, len(s.groups)), standing: s.standings[id]}
	s.linkTo[id] = l
	s.links = append(s.links, l)
	// The producer hears of offers too, and spares itself those copies.
	if id == s.env.Producer || s.env.IsFull(id) {
		for i := range l.marks {
			l.marks[i] = keeps
		}
		return l
	}
	for _, number := range s.env.Groups(id) {
		if g := s.own(number); g != nil {
			l.marks[g.index] = keeps
		}
	}
	return l
}

// judge sets a peer's standing, for this block and the next.
func (s *spread) judge(l *link, honest bool) {
	l.standing = suspect
	if honest {
		l.standing = proven
		l.gave = true
	}
	s.standings[l.id] = l.standing
}

// noticeFor returns the notice that goes to a peer at the end of this step.
func (s *spread) noticeFor(l *link) *notice {
	if l.due.empty() {
		s.noticed = append(s.noticed, l)
	}
	return &l.due
}

func (s *spread) tell(l *link, g *group) {
	l.marks[g.index] |= told
	due := s.noticeFor(l)
	due.held = append(due.held, g.number)
}

// sendNotices drops those beyond the bound. Only a peer that provokes them gets so many.
func (s *spread) sendNotices() {
	groups := s.env.Custody.Groups
	for _, l := range s.noticed {
		if l.notices < mostNotices(groups) {
			l.notices++
			s.block.Send(l.id, noticeKind, l.due.encode(groups))
		}
		l.due = notice{}
	}
	s.noticed = s.noticed[:0]
}
