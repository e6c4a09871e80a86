package pull

import "slices"

const (
	// queried is how many keepers of each missing group a lull turns to.
	queried = 4
	// mostQueries go to one peer, however often its link breaks.
	mostQueries = 64
)

// querying is how a node has asked one peer to repeat its offers.
type querying struct {
	queries int
	// nextQuery is the lull from which another is due, and written the link's meter at the last.
	nextQuery int
	written   int64
}

// query is for a lull. Whoever the node waits for is not sending, so it turns to others, and has some keepers of each missing group repeat their offers.
func (s *spread) query(lull int) {
	s.meetPeers()
	for _, l := range s.links {
		if s.isDue(l) {
			s.giveUp(l, false)
		}
	}
	for i := range s.groups {
		g := &s.groups[i]
		if g.held || len(g.sources) > 0 {
			continue
		}
		keepers := slices.DeleteFunc(slices.Clone(s.links), func(l *link) bool { return !l.is(g, keeps) })
		for turn := range min(queried, len(keepers)) {
			s.queryPeer(keepers[((lull-1)*queried+turn)%len(keepers)], lull)
		}
	}
	s.act()
}

// queryPeer seldom asks twice over one link, which loses no offer. A stream of queries would
// also look like a busy link to a full node, and keep it from fetching what is missing.
func (s *spread) queryPeer(l *link, lull int) {
	const leastPause = 8
	written := s.env.Meter(l.id).Written
	newLink := written < l.written || l.written == 0 && written > 0
	if l.due.query || l.queries == mostQueries || lull < l.nextQuery && !newLink {
		return
	}
	l.queries++
	l.nextQuery = 2*lull + leastPause
	l.written = written
	s.noticeFor(l).query = true
}
