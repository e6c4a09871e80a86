package pull

import (
	"cmp"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

// asking is the part of a spread that gets the node its groups.
type asking struct {
	// awaited counts the requests that are not overdue. All have had time for an answer by answerBy.
	awaited  int
	answerBy time.Time
	// searched says that a light node has begun a search for its samples.
	searched bool
	// allChatter is the sum of the links' chatter.
	allChatter int64
	// tried says that the node has had its one trial of a nearer holder.
	tried bool
}

// wanted is the node's search for one group.
type wanted struct {
	// sources are the peers that it waits for, and overdue those that it has given up on and not told yet.
	sources, overdue []*link
	// misled counts those that it has given up on as suspects, or that have sent nothing of this block.
	misled    int
	verifying int
}

func (s *spread) takeOffer(l *link, g *group) {
	// Only a query, or a producer that starts over, has a peer repeat an offer. The first request may have been lost.
	if !slices.Contains(g.sources, l) {
		l.marks[g.index] &^= asked
	}
	l.marks[g.index] |= holds
	s.ask(g)
}

// ask sees to it that the node waits for a holder. For each that has misled it, it waits for one more at a time, unless one has given it a group of this block.
func (s *spread) ask(g *group) {
	if g.held || g.verifying > 0 || s.env.Role == route.Producer {
		return
	}
	for {
		l := s.bestHolder(g)
		if l == nil || s.hasEnough(g, l) {
			return
		}
		s.withdraw(g)
		s.request(l, g)
	}
}

// withdraw takes back the overdue requests for a group, so that a busy holder does not send it after all.
func (s *spread) withdraw(g *group) {
	for _, l := range g.overdue {
		if l.marks[g.index]&(asked|withdrawn) == asked && !slices.Contains(g.sources, l) {
			l.marks[g.index] |= withdrawn
			due := s.noticeFor(l)
			due.withdrawn = append(due.withdrawn, g.number)
		}
	}
	g.overdue = nil
}

// hasEnough reports whether the group's sources make a further one needless. Those that have failed hold up no better one.
func (s *spread) hasEnough(g *group, further *link) bool {
	count := 0
	for _, l := range g.sources {
		if l.gave && l.standing == proven {
			return true
		}
		if l.standing <= untried || further.standing > untried {
			count++
		}
	}
	return count >= max(1, g.misled)
}

func (s *spread) bestHolder(g *group) (best *link) {
	for _, l := range s.links {
		if l.marks[g.index]&(holds|asked) == holds && (best == nil || s.compareHolders(l, best) < 0) {
			best = l
		}
	}
	return best
}

// compareHolders prefers a near one, whose connection also suffers less from loss, unless it has more to send already.
func (s *spread) compareHolders(a, b *link) int {
	cost := func(l *link) time.Duration {
		return time.Duration(1+len(l.requests)) * max(s.env.RoundTrip(l.id), s.env.Lag)
	}
	return cmp.Or(cmp.Compare(a.standing, b.standing), cmp.Compare(cost(a), cost(b)))
}

func (s *spread) request(l *link, g *group) {
	l.marks[g.index] |= asked
	due := s.noticeFor(l)
	due.asked = append(due.asked, g.number)
	g.sources = append(g.sources, l)
	l.requests = append(l.requests, request{g, s.env.Now()})
	s.awaited++
	if by := s.env.Now().Add(s.waitFor(l)); by.After(s.answerBy) {
		s.answerBy = by
	}
	if len(l.requests) == 1 {
		l.useful = s.env.Meter(l.id).Received
		s.beginWait(l)
	}
}

// awaitsAnswer holds off a full node's lulls, in which it would fetch what it has just asked for.
func (s *spread) awaitsAnswer() bool { return s.awaited > 0 && s.env.Now().Before(s.answerBy) }

// giveUp turns to other holders. Until there is one, a request stays with the peer, which may only be busy.
func (s *spread) giveUp(l *link, silent bool) {
	if silent && s.standings[l.id] != proven {
		s.judge(l, false)
	}
	l.standing = max(l.standing, slow)
	overdue := slices.Clone(l.requests)
	for _, r := range overdue {
		s.endRequest(l, r.group)
		r.group.overdue = append(r.group.overdue, l)
	}
	for _, r := range overdue {
		if l.standing == suspect || silent && !l.gave {
			r.group.misled++
		}
		s.ask(r.group)
	}
}

func (s *spread) endRequest(l *link, g *group) {
	at := l.requestFor(g)
	l.requests = slices.Delete(l.requests, at, at+1)
	g.sources = slices.DeleteFunc(g.sources, func(other *link) bool { return other == l })
	s.awaited--
	if len(l.requests) == 0 {
		l.timer.Stop()
	}
}

// arrived takes a group from a peer, before it is verified.
func (s *spread) arrived(from *link, g *group) {
	// If it is junk, that peer is not to be asked for it again.
	from.marks[g.index] |= holds | told | asked
	if slices.Contains(g.sources, from) {
		asked := from.requests[from.requestFor(g)].at
		s.answers.note(float64(s.groupBytes), s.since(asked)-s.env.RoundTrip(from.id))
		s.measureDownlink(from)
		from.useful = s.env.Meter(from.id).Received
		s.endRequest(from, g)
	}
}

// hold ends the search for a group, and tells the peers that may still send it.
func (s *spread) hold(g *group) {
	if g.held {
		return
	}
	g.held = true
	for len(g.sources) > 0 {
		s.endRequest(g.sources[0], g)
	}
	for _, l := range s.links {
		if l.marks[g.index]&(asked|told) == asked {
			s.tell(l, g)
		}
	}
}
