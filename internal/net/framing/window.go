package framing

import "time"

const (
	// FirstWindow is how far a new stream's writer may be ahead of its reader.
	FirstWindow   = 256 << 10
	largestWindow = 16 << 20
	// The window doubles if half of it is read within so many round trips.
	growthRoundTrips = 4
)

// Window is the reader's side of a stream's flow control. It follows yamux's rules, since nodes on
// a real network run yamux: a large reply takes several round trips, however fast the links are.
type Window struct {
	size int32
	// read counts the bytes since credit was last given, and lost those for which none ever was.
	read, lost int32
	since      time.Duration
}

// NewWindow is that of a stream which opens now, and has used some of it to agree on its protocol.
func NewWindow(now time.Duration, used int) Window {
	return Window{size: FirstWindow, read: int32(used), since: now}
}

// Consume returns the credit that is due after a read of at most a frame.
func (w *Window) Consume(size int, now, roundTrip time.Duration) int {
	w.read += int32(size)
	if w.read < w.size/2 {
		return 0
	}
	credit := w.read
	if growth := min(w.size, largestWindow-w.size); growth > 0 && now-w.since < growthRoundTrips*roundTrip {
		w.size += growth
		// go-yamux 5.1 then gives credit for the growth alone. Beyond half a window, that would stall the stream for good.
		loss := min(w.read, w.size/2-w.lost)
		w.lost += loss
		credit += growth - loss
	}
	w.read, w.since = 0, now
	return int(credit)
}
