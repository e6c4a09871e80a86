package role

import (
	"time"

	"go.uber.org/zap"
)

// ShortestPause keeps a busy machine's ordinary delays from counting as pauses.
const ShortestPause = 250 * time.Millisecond

// pauses notices that the process did not run, as after SIGSTOP or a laptop's
// sleep. A deadline that passed meanwhile says nothing about the peers.
type pauses struct{ looked, woke time.Time }

// pausePeriod lies between two looks at the time. A pause matters only if it takes a good part of a deadline.
func (n *Node) pausePeriod() time.Duration { return max(n.timing.SampleTimeout/4, ShortestPause) }

// Woke returns when the last pause ended. It looks for itself, since on waking all timers ring at once.
func (n *Node) Woke() time.Time {
	if n.NeverPaused {
		return time.Time{}
	}
	last := n.pauses.looked
	n.pauses.looked = n.now
	// The monotonic clock stands still while a machine sleeps, and the wall clock does not.
	gap := max(n.since(last), n.now.Round(0).Sub(last.Round(0)))
	if !last.IsZero() && gap > n.pausePeriod()+max(n.pausePeriod()/2, ShortestPause) {
		n.pauses.woke = n.now
		n.Logger.Warn("the process was paused; its deadlines start again", zap.Duration("for", gap.Round(time.Millisecond)))
		n.unsettle()
	}
	return n.pauses.woke
}

// pausesOf returns what reports, once for each, the pauses that cut into the work on a slot.
// One that ended just before the slot was seen counts too: its header may have waited through it.
func (n *Node) pausesOf(s *slot) (paused func() bool) {
	known := s.seen.Add(-n.pausePeriod())
	return func() bool {
		woke := n.Woke()
		if !woke.After(known) {
			return false
		}
		known = woke
		return true
	}
}
