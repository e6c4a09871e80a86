package pull

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

const (
	// leastFlights may always be under way, since one connection under loss does not fill an uplink.
	leastFlights = 2
	// pacingGain and windowGain leave room to find that the uplink is faster than measured.
	pacingGain = 1.25
	windowGain = 2
)

// window is a block's groups on the node's uplink.
type window struct {
	flights []*flight
	// drained is when all that has been handed over should have left.
	drained time.Time
	// pacing runs until the next group may go, and looking while any is in flight.
	pacing, looking route.Timer
}

// flight is a group that a peer has not read yet.
type flight struct {
	to    *link
	bytes int
	began time.Time
	// delivered is the link's meter at the last look.
	delivered int64
}

// hasRoom reports whether another group may go now. If only the pace forbids it, the node acts again when it may.
func (s *spread) hasRoom() bool {
	pace := s.uplink.rate.pace()
	switch {
	case len(s.flights) < leastFlights:
		return true
	case pace == 0:
		return len(s.flights) < s.firstFlights()
	case float64(len(s.flights)*s.groupBytes) >= windowGain*pace*s.usualRoundTrip.Seconds():
		return false
	}
	pause := s.drained.Sub(s.env.Now()) - s.sendingTime(s.groupBytes)
	if pause > 0 && s.pacing == nil {
		s.pacing = s.block.After(pause, func() {
			s.pacing = nil
			s.act()
		})
	}
	return pause <= 0
}

// firstFlights is the window until the uplink is measured: as many groups as a usual node of this role keeps, and so owes on average.
func (s *spread) firstFlights() int {
	if s.env.Role == route.Light {
		return s.env.Custody.PerNode
	}
	return len(s.groups)
}

func (s *spread) sendingTime(bytes int) time.Duration {
	pace := pacingGain * s.uplink.rate.pace()
	if pace == 0 {
		return 0
	}
	return time.Duration(float64(bytes) / pace * float64(time.Second))
}

func (s *spread) beginFlight(l *link, bytes int) *flight {
	now := s.env.Now()
	if s.drained.Before(now) {
		s.drained = now
	}
	s.drained = s.drained.Add(s.sendingTime(bytes))
	f := &flight{to: l, bytes: bytes, began: now, delivered: s.env.Meter(l.id).Delivered}
	s.flights = append(s.flights, f)
	l.inFlight++
	s.lookAtFlightsSoon()
	return f
}

func (s *spread) endFlight(f *flight, read bool) {
	s.flights = slices.DeleteFunc(s.flights, func(other *flight) bool { return other == f })
	f.to.inFlight--
	if read {
		left := s.env.Now().Add(-s.env.RoundTrip(f.to.id))
		s.uplink.note(f.bytes, f.began, left)
	}
}

// lookAtFlightsSoon frees the room of groups that take none of the uplink, since their peer does not read or has gone.
func (s *spread) lookAtFlightsSoon() {
	if s.looking != nil || len(s.flights) == 0 {
		return
	}
	period := 2 * s.usualRoundTrip
	s.looking = s.block.After(period, func() {
		s.looking = nil
		s.flights = slices.DeleteFunc(s.flights, func(f *flight) bool {
			meter := s.env.Meter(f.to.id)
			moving := meter.Delivered > f.delivered && meter.Delivered < meter.Written
			f.delivered = meter.Delivered
			return !moving && s.since(f.began) >= period
		})
		s.lookAtFlightsSoon()
		s.act()
	})
}
