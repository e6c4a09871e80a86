package memnet

import (
	"math"
	"time"
)

// longestTurn keeps an absurdly slow link from overflowing the clock.
const longestTurn = 365 * 24 * time.Hour

// turn is a segment's passage through a shaper. Its key is the reading of
// served at which it is through.
type turn = entry[float64]

// shaper is one direction of an access link. It serves all its turns at once,
// each at an equal share of the rate, so a small message is never stuck behind
// bulk: it only takes as long as its share needs. A step costs O(log turns).
type shaper struct {
	net   *Network
	rate  float64 // bytes per second
	turns queue[float64]
	// served is what a turn present since the link was last idle would have
	// been given by the time asOf, in bytes.
	served float64
	asOf   time.Duration
	next   alarm
}

// newShaper returns nil for an unlimited link.
func newShaper(net *Network, rate float64) *shaper {
	if rate == 0 || math.IsInf(rate, 1) {
		return nil
	}
	s := &shaper{net: net, rate: rate}
	s.next.run = s.finishFirst
	return s
}

func (s *shaper) add(t *turn, bytes int) {
	s.account()
	s.turns.set(t, s.served+float64(bytes))
	s.plan()
}

func (s *shaper) remove(t *turn) {
	s.account()
	s.turns.remove(t)
	s.plan()
}

func (s *shaper) finishFirst() {
	t := s.turns.first()
	s.remove(t)
	t.run()
}

func (s *shaper) account() {
	if len(s.turns) > 0 {
		s.served += (s.net.now - s.asOf).Seconds() * s.share()
	}
	s.asOf = s.net.now
}

// left is the bytes that a turn has yet to move.
func (s *shaper) left(t *turn) float64 {
	if t.place == 0 {
		return 0
	}
	return max(0, t.key-s.served-(s.net.now-s.asOf).Seconds()*s.share())
}

func (s *shaper) share() float64 { return s.rate / float64(len(s.turns)) }

func (s *shaper) plan() {
	t := s.turns.first()
	if t == nil {
		s.served = 0
		s.net.alarms.remove(&s.next)
		return
	}
	left := math.Round((t.key - s.served) / s.share() * float64(time.Second))
	s.net.alarms.set(&s.next, s.net.now+time.Duration(min(max(left, 0), float64(longestTurn))))
}
