package pull

import (
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

const (
	// slowdown is how far a peer may fall below its share of the node's best pace.
	slowdown = 8
	// packet is more than the notices of a peer that sends no group take.
	packet = 1500
)

// watch follows the bytes from a peer while the node waits for it.
type watch struct {
	// requests are those that are not overdue, the oldest first.
	requests []request
	timer    route.Timer
	// began is the start of the present wait. from and all are the bytes that this link and all links had brought by then.
	began     time.Time
	from, all int64
	// useful is the link's bytes when it last brought a group that was asked for.
	useful int64
}

type request struct {
	group *group
	at    time.Time
}

// waitFor is a round trip to the peer, and a usual one for what it has in flight. Patience bounds a peer that answers pings late.
func (s *spread) waitFor(l *link) time.Duration {
	wait := s.env.RoundTrip(l.id) + s.usualRoundTrip
	return max(s.env.Lag, min(wait, s.env.Patience(l.id)))
}

// isDue reports whether the node has waited for a peer for a whole wait.
func (s *spread) isDue(l *link) bool {
	return len(l.requests) > 0 && s.since(l.requests[0].at) >= s.waitFor(l)
}

func (s *spread) beginWait(l *link) {
	l.began = s.env.Now()
	l.from = s.env.Meter(l.id).Received
	l.all = s.env.Received()
	l.timer = s.block.After(s.waitFor(l), func() {
		s.endWait(l)
		s.act()
	})
}

// endWait gives a peer another if it sends at a fair pace, or if the node has no room for more anyway.
func (s *spread) endWait(l *link) {
	s.measureDownlink(l)
	received := s.env.Meter(l.id).Received
	came := float64(received - l.from)
	others := float64(s.env.Received()-l.all) - came
	best := s.downlink.pace()
	share := float64(len(l.requests)) / float64(s.awaited)
	// In the first round trip of a wait, nothing can come.
	fair := share * best * s.usualRoundTrip.Seconds() / slowdown
	full := others > max(float64(s.groupBytes), best*s.since(l.began).Seconds()/2)
	switch {
	case !s.isDue(l):
		s.beginWait(l)
	case received-l.useful > s.mostOwed(l):
		s.giveUp(l, false)
	case full || came >= max(packet, fair):
		s.beginWait(l)
	default:
		s.giveUp(l, came < packet)
	}
}

// mostOwed is the bytes after which a peer is sending something else than what it was asked for.
func (s *spread) mostOwed(l *link) int64 {
	return int64(len(l.requests)+relayedPushes) * int64(s.groupBytes+s.env.Scheme.RootSize()+packet)
}

func (s *spread) measureDownlink(l *link) {
	if took := s.since(l.began); took > 0 {
		s.downlink.note(float64(s.env.Received()-l.all), took)
	}
}
