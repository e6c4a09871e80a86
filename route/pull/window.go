package pull

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

const (
	// leastFlights may always be under way, or lossyFlights once connections have proved slower than the uplink.
	leastFlights = 2
	lossyFlights = 8
	// pacingGain and windowGain leave room to find that the uplink is faster than measured.
	pacingGain = 1.25
	windowGain = 2
)

// window is a block's groups on the node's uplink.
type window struct {
	flights []*flight
	lossy   bool
	// served are the links that have been sent a group.
	served []*link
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
}

// hasRoom reports whether another group may go now. If only the pace forbids it, the node acts again when it may.
func (s *spread) hasRoom() bool {
	pace := s.uplink.rate.pace()
	switch {
	case len(s.flights) < leastFlights, s.lossy && len(s.flights) < lossyFlights:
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
	return time.Duration(float64(s.uplink.rate.timeFor(bytes)) / pacingGain)
}

func (s *spread) beginFlight(l *link, bytes int) *flight {
	now := s.env.Now()
	if s.drained.Before(now) {
		s.drained = now
	}
	s.drained = s.drained.Add(s.sendingTime(bytes))
	f := &flight{to: l, bytes: bytes, began: now}
	if !l.served {
		l.served = true
		l.deliveredBefore = s.env.Meter(l.id).Delivered
		s.served = append(s.served, l)
	}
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

func (s *spread) lookAtFlightsSoon() {
	if s.looking != nil || len(s.flights) == 0 {
		return
	}
	before := s.delivered()
	period := max(s.usualRoundTrip, s.since(s.flights[0].began)/shareOfAge)
	s.looking = s.block.After(period, func() {
		s.looking = nil
		s.freeRoom(float64(s.delivered()-before) / period.Seconds())
		s.lookAtFlightsSoon()
		s.act()
	})
}

// freeRoom stops counting the overdue groups that are not waiting for the uplink: their peer does not read or has
// gone, or their connection loses packets. pace is that at which bytes have reached peers of late.
func (s *spread) freeRoom(pace float64) {
	const busy = 0.75
	idle := pace <= busy*s.uplink.rate.pace()
	counted := len(s.flights)
	s.flights = slices.DeleteFunc(s.flights, func(f *flight) bool {
		meter := s.env.Meter(f.to.id)
		overdue := s.since(f.began) >= s.waitFor(f.to)
		return overdue && (idle || meter.Delivered == meter.Written)
	})
	if idle && len(s.flights) < counted {
		s.lossy = true
	}
}

// delivered sums the meters of the links that have been sent a group.
func (s *spread) delivered() (bytes int64) {
	for _, l := range s.served {
		bytes += s.env.Meter(l.id).Delivered - l.deliveredBefore
	}
	return bytes
}
