package memnet

import (
	"math"
	"time"
)

// The figures are Linux's.
const (
	// payload is what a packet of 1500 bytes holds beside the headers of IPv4 and TCP with timestamps.
	payload       = 1448
	initialWindow = 10
	// leastWindow is what a loss leaves, unless it takes a timeout to find.
	leastWindow = 2
	// CUBIC keeps the share beta of its window after a loss, and regains the rest
	// along a curve of this steepness, in packets per second cubed.
	beta      = 0.7
	steepness = 0.4
	// renoGain is the growth per round trip with which CUBIC keeps up with Reno.
	renoGain = 3 * (1 - beta) / (1 + beta)
)

// largestWindow is more than a connection ever has to send.
const largestWindow = 2 * SendBufferSize / payload

// congestion is CUBIC's window (RFC 9438), counted in packets.
type congestion struct {
	window float64
	// threshold is where slow start ends.
	threshold float64
	// peak is the window that the curve returns to.
	peak float64

	// The curve has been followed for age since the window was origin, which is 0 until it is begun.
	origin       float64
	age, grownAt time.Duration
	// reno is the window that Reno would have by now.
	reno float64
}

func slowStarting() congestion {
	return congestion{window: initialWindow, threshold: largestWindow}
}

// settled is the state of a connection that has long been busy.
func settled(roundTrip time.Duration, loss float64) congestion {
	window := steadyWindow(roundTrip, loss)
	return congestion{window: window, threshold: window}
}

// steadyWindow is the mean window at this loss: Reno's, or on long paths the curve's.
func steadyWindow(roundTrip time.Duration, loss float64) float64 {
	reno := math.Sqrt(1.5 / loss)
	cubic := math.Pow(steepness*(3+beta)/(4*(1-beta)), 0.25) * math.Pow(roundTrip.Seconds()/loss, 0.75)
	return min(max(reno, cubic, leastWindow), largestWindow)
}

// packets is how many may be unacknowledged.
func (c *congestion) packets() int { return int(c.window) }

// grow takes in acknowledged packets. Demand counts those that were under way
// or waiting: a window that is not used proves nothing, and stays as it is.
func (c *congestion) grow(acked, demand int, now, roundTrip time.Duration) {
	left := float64(acked)
	if c.window < c.threshold {
		step := max(0, min(left, min(c.threshold, float64(2*demand))-c.window))
		c.window, left = c.window+step, left-step
	}
	if left == 0 || c.window < c.threshold || demand < c.packets() {
		return
	}
	if c.origin == 0 {
		c.origin, c.reno, c.age, c.grownAt = c.window, c.window, 0, now
	}
	c.age += min(now-c.grownAt, roundTrip) // a pause does not count
	c.grownAt = now

	rounds := left / c.window
	c.reno += renoGain * rounds
	goal := max(c.reno, c.window+(c.curve(c.age+roundTrip)-c.window)*min(rounds, 1))
	c.window = min(max(goal, c.window), c.window+left/2, largestWindow)
}

func (c *congestion) curve(age time.Duration) float64 {
	peak := max(c.peak, c.origin)
	past := age.Seconds() - math.Cbrt((peak-c.origin)/steepness)
	return peak + steepness*past*past*past
}

// reduce answers a loss.
func (c *congestion) reduce() {
	window := math.Floor(c.window)
	if window < c.peak {
		c.peak = window * (1 + beta) / 2 // CUBIC's fast convergence
	} else {
		c.peak = window
	}
	c.threshold = max(math.Floor(window*beta), leastWindow)
	c.window, c.origin = c.threshold, 0
}

// collapse answers a timeout.
func (c *congestion) collapse() { *c = congestion{window: 1, threshold: c.threshold} }

// decay halves the window for each timeout that a pause has lasted, down to the initial one.
func (c *congestion) decay(timeouts int) {
	c.threshold = max(c.threshold, c.window*3/4)
	c.window, c.origin = max(math.Ldexp(c.window, -timeouts), min(c.window, initialWindow)), 0
}
