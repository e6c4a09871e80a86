package memnet

import (
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
)

// longestTurn keeps an absurdly slow link from overflowing the clock.
const longestTurn = 365 * 24 * time.Hour

// lane is a pipe's place on a link with limited bandwidth.
type lane struct {
	link *shaper
	// end is that of its turn, or noTurn.
	end float64
}

var noTurn = math.Inf(-1)

// turn is a segment's passage through a shaper. It is through when served reaches end.
type turn struct {
	end  float64
	pipe *pipe
}

// shaper is one direction of an access link. It serves all its turns at once,
// each at an equal share of the rate, so a small message is never stuck behind
// bulk: it only takes as long as its share needs. A step costs O(log turns).
type shaper struct {
	clock *timeline.Queue
	rate  float64 // bytes per nanosecond
	// turns is a heap, the first to end on top. It is the hottest code of a large run, so it does without container/heap.
	turns []turn
	// served is what a turn present since the link was last idle would have
	// been given by the time asOf, in bytes.
	served float64
	asOf   time.Duration
	next   timeline.Event
	// Segments that take no turn follow each other until slipping. The turns have yet to make up for so many bytes of them.
	slipping time.Duration
	slipped  float64
	// ringing puts off the setting of next, since a turn that ends is mostly followed by another.
	ringing bool
}

// newShaper returns nil for an unlimited link.
func newShaper(m *Model, rate float64) *shaper {
	if rate == 0 || math.IsInf(rate, 1) {
		return nil
	}
	s := &shaper{clock: m.clock, rate: rate / float64(time.Second)}
	s.next.Handler = s
	return s
}

// add returns the end of the new turn.
func (s *shaper) add(p *pipe, bytes int) float64 {
	s.account()
	end := s.served + float64(bytes)
	if len(s.turns) == 0 {
		// It waits for what is still slipping through the idle link.
		end += float64(float64(max(0, s.slipping-s.asOf)) * s.rate)
	}
	s.turns = append(s.turns, turn{})
	s.settle(len(s.turns)-1, turn{end, p})
	s.plan()
	return end
}

// remove searches, since it is nearly always the first turn. To note each one's place would touch a pipe for each move in the heap.
func (s *shaper) remove(p *pipe) {
	l := p.laneOn(s)
	if l.end == noTurn {
		return
	}
	s.account()
	at := slices.IndexFunc(s.turns, func(t turn) bool { return t.pipe == p })
	last := len(s.turns) - 1
	moved := s.turns[last]
	s.turns[last] = turn{}
	s.turns = s.turns[:last]
	l.end = noTurn
	if at < last {
		s.settle(at, moved)
	}
	s.plan()
}

// settle puts a turn into the heap, starting from a free place.
func (s *shaper) settle(at int, t turn) {
	for at > 0 && t.end < s.turns[(at-1)/2].end {
		s.turns[at] = s.turns[(at-1)/2]
		at = (at - 1) / 2
	}
	for child := 2*at + 1; child < len(s.turns); child = 2*at + 1 {
		if child+1 < len(s.turns) && s.turns[child+1].end < s.turns[child].end {
			child++
		}
		if s.turns[child].end >= t.end {
			break
		}
		s.turns[at] = s.turns[child]
		at = child
	}
	s.turns[at] = t
}

// slipTime is how long so many bytes would take beside the present turns.
func (s *shaper) slipTime(bytes int) time.Duration {
	took := min(float64(bytes*(len(s.turns)+1))/s.rate, float64(longestTurn))
	return max(0, s.slipping-s.clock.Now()) + time.Duration(took)
}

func (s *shaper) slip(bytes int) {
	s.slipping = s.clock.Now() + s.slipTime(bytes)
	s.slipped += float64(bytes)
}

// Ring ends the first turn.
func (s *shaper) Ring() {
	first := s.turns[0]
	s.ringing = true
	slipped := s.slipped
	s.remove(first.pipe)
	// The turn ends on time, so what has slipped past it is made up for by those that follow.
	if owed := slipped / float64(len(s.turns)+1); len(s.turns) > 0 {
		s.slipped = owed
	} else {
		s.slipping = max(s.slipping, s.asOf+time.Duration(owed/s.rate))
	}
	first.pipe.finishTurn()
	s.ringing = false
	s.plan()
}

func (s *shaper) account() {
	now := s.clock.Now()
	if len(s.turns) == 0 {
		s.served = 0
	} else {
		s.served += s.since(now) - s.slipped/float64(len(s.turns))
	}
	s.slipped = 0
	s.asOf = now
}

// since is what each turn has been given since asOf. The conversion keeps a processor from fusing it with a sum, which would round otherwise.
func (s *shaper) since(now time.Duration) float64 { return float64(float64(now-s.asOf) * s.share()) }

// left is the bytes that a lane's turn has yet to move.
func (s *shaper) left(l *lane) float64 {
	if l.end == noTurn {
		return 0
	}
	return max(0, l.end-s.served-s.since(s.clock.Now()))
}

func (s *shaper) share() float64 { return s.rate / float64(len(s.turns)) }

func (s *shaper) plan() {
	switch {
	case s.ringing:
	case len(s.turns) == 0:
		s.clock.Remove(&s.next)
	default:
		left := math.Round((s.turns[0].end - s.served) / s.share())
		s.clock.Set(&s.next, s.asOf+time.Duration(min(max(left, 0), float64(longestTurn))))
	}
}
