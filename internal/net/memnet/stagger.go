package memnet

import "time"

// packetsAtOnce is the most that arrive in one nanosecond. The nodes of a large network act in step, and
// virtual time then has each group finish before the next begins, so that fewer stacks and buffers are in use at once.
const packetsAtOnce = 1024

// stagger spreads packets that are due together over the times from first to last.
type stagger struct {
	first, last time.Duration
	atLast      int
}

func (s *stagger) place(due time.Duration) time.Duration {
	switch {
	case due < s.first || due > s.last:
		*s = stagger{first: due, last: due}
	case s.atLast == packetsAtOnce:
		s.last, s.atLast = s.last+time.Nanosecond, 0
	}
	s.atLast++
	return s.last
}
