package thin

import "time"

const (
	firstWindow   = 256 << 10
	largestWindow = 16 << 20
	// The window doubles if half of it is read within so many round trips.
	growthRoundTrips = 4
)

// window is how far a stream's writer may be ahead of its reader. It follows yamux's rules, since
// nodes on a real network run yamux: a large reply takes several round trips, however fast the links are.
type window struct {
	size int
	// read counts the bytes since credit was last given, and lost those for which none ever was.
	read, lost int
	since      time.Time
}

// consume returns the credit that is due after a read.
func (w *window) consume(size int, roundTrip time.Duration) (credit int) {
	if w.read += size; w.read < w.size/2 {
		return 0
	}
	now := time.Now()
	credit = w.read
	if growth := min(w.size, largestWindow-w.size); growth > 0 && now.Sub(w.since) < growthRoundTrips*roundTrip {
		w.size += growth
		// go-yamux 5.1 then gives credit for the growth alone. Beyond half a window, that would stall the stream for good.
		loss := min(w.read, w.size/2-w.lost)
		w.lost, credit = w.lost+loss, credit+growth-loss
	}
	w.read, w.since = 0, now
	return credit
}
