package pull

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

const (
	// slowdown is how far a peer may fall below its share of the node's best pace.
	slowdown = 8
	// framing is more than the opening, framing and closing of one message take.
	framing = 400
	// shareOfAge lengthens the looks at a long transfer, which on a short link would be thousands.
	shareOfAge = 8
)

// watch follows the bytes from a peer while the node waits for it.
type watch struct {
	// requests are those that are not overdue, the oldest first.
	requests []request
	timer    route.Timer
	// began is the start of the present wait. from and all are the bytes but for notices that this link and all links had brought by then.
	began     time.Time
	from, all int64
	// chatter is about the bytes of all the peer's notices.
	chatter int64
	// useful is the link's bytes when it last brought a group that was asked for.
	useful int64
}

type request struct {
	group *group
	at    time.Time
}

func (w *watch) requestFor(g *group) int {
	return slices.IndexFunc(w.requests, func(r request) bool { return r.group == g })
}

// waitFor is a round trip to the peer, and the time for what it has in flight: a usual round trip, or the least that
// any answer has taken. Patience bounds a peer that answers pings late.
func (s *spread) waitFor(l *link) time.Duration {
	roundTrip := min(s.env.RoundTrip(l.id), s.env.Patience(l.id)/2)
	return max(s.env.Lag, roundTrip+max(s.usualRoundTrip, s.answers.timeFor(s.groupBytes)))
}

// from is the bytes that a link has brought, and fromAll those of all links. Notices are left out, since a liar sends those too.
func (s *spread) from(l *link) int64 { return s.env.Meter(l.id).Received - l.chatter }
func (s *spread) fromAll() int64     { return s.env.Received() - s.allChatter }

func (s *spread) noteChatter(l *link, bytes int) {
	l.chatter += int64(bytes + framing)
	s.allChatter += int64(bytes + framing)
}

// isDue reports whether the node has waited for a peer for a whole wait.
func (s *spread) isDue(l *link) bool {
	return len(l.requests) > 0 && s.since(l.requests[0].at) >= s.waitFor(l)
}

func (s *spread) beginWait(l *link) {
	l.began = s.env.Now()
	l.from = s.from(l)
	l.all = s.fromAll()
	l.timer = s.block.After(max(s.waitFor(l), s.since(l.requests[0].at)/shareOfAge), func() {
		s.endWait(l)
		s.act()
	})
}

// endWait gives a peer another if it sends at a fair pace, or if the node has no room for more anyway.
func (s *spread) endWait(l *link) {
	s.measureDownlink(l)
	received := s.env.Meter(l.id).Received
	came := float64(s.from(l) - l.from)
	others := float64(s.fromAll()-l.all) - came
	best := s.downlink.pace()
	share := float64(len(l.requests)) / float64(s.awaited)
	// In the first round trip of a wait, nothing can come.
	fair := share * best * s.usualRoundTrip.Seconds() / slowdown
	full := others > best*s.since(l.began).Seconds()/2 && s.awaited > len(l.requests)
	switch {
	case !s.isDue(l):
		s.beginWait(l)
	case received-l.useful > s.mostOwed(l):
		s.giveUp(l, false)
	case full || came > fair:
		s.tryNearer(l)
		s.beginWait(l)
	default:
		s.giveUp(l, came <= 0)
	}
}

// mostOwed is the bytes after which a peer is sending something else than what it was asked for.
func (s *spread) mostOwed(l *link) int64 {
	const restOfHeader = 400
	return int64(len(l.requests)+relayedPushes) * int64(s.groupBytes+s.env.Scheme.RootSize()+restOfHeader+framing)
}

func (s *spread) measureDownlink(l *link) {
	if took := s.since(l.began); took > 0 {
		s.downlink.note(float64(s.fromAll()-l.all), took)
	}
}

// tryNearer asks a much nearer holder too, once in a block. If loss and not the downlink is what makes
// the peer slow, that raises the node's best pace, and it gives up on all such peers.
func (s *spread) tryNearer(l *link) {
	if s.tried || s.since(l.requests[0].at) < 2*s.waitFor(l) {
		return
	}
	for _, r := range l.requests {
		if other := s.bestHolder(r.group); other != nil && other.standing <= untried && 2*s.env.RoundTrip(other.id) < s.env.RoundTrip(l.id) {
			s.tried = true
			s.request(other, r.group)
			return
		}
	}
}
