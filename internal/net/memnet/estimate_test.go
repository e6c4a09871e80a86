package memnet

import (
	"math"
	"slices"
	"testing"
	"time"
)

// extraTimes sends so many bytes over each of count fresh lines, and returns how much later than the latency they came.
func extraTimes(t *testing.T, link Link, size, count int) (times []time.Duration) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		a, b := attach(t, n, 0, link), attach(t, n, 1, Link{})
		for range count {
			line, _, _, err := a.DialLines(t.Context(), b.Multiaddr())
			if err != nil {
				t.Fatal(err)
			}
			n.lock()
			began := n.alarms.Now()
			n.timerAt = 0 // no timer, so that one call catches up with all events, which is much faster
			n.unlock()
			line.Send(arrival(func() { times = append(times, n.alarms.Now()-began-link.Latency) }), size)
			time.Sleep(24 * time.Hour)
			n.ring()
		}
	})
	if len(times) != count {
		t.Fatalf("%d of %d arrived", len(times), count)
	}
	return times
}

func TestTransferTimeCoversTheModelWithoutMuchToSpare(t *testing.T) {
	for _, size := range []int{1e3, 30e3, 500e3, 8e6} {
		count := min(max(20e6/size, 10), 500)
		for _, roundTrip := range []time.Duration{0, 10 * ms, 100 * ms, 600 * ms} {
			for _, loss := range []float64{0.001, 0.02, 0.1, 0.3, 0.5} {
				for _, slowStart := range []bool{false, true} {
					times := extraTimes(t, Link{Latency: roundTrip / 2, Loss: loss, SlowStart: slowStart}, size, count)
					slices.Sort(times)
					estimate := TransferTime(size, roundTrip, loss, slowStart)
					high, worst := times[count-1-count/50], times[count-1]
					// A few draws need not meet the rare timeouts that the estimate allows for.
					if spare := 10 * (roundTrip + leastTimeout); estimate < high*19/20 || estimate > 8*worst+spare {
						t.Errorf("%d bytes, round trip %v, loss %v, slow start %v: estimated %v, but took up to %v, at worst %v",
							size, roundTrip, loss, slowStart, estimate, high, worst)
					}
				}
			}
		}
	}
}

func TestTransferTimeAtItsEdges(t *testing.T) {
	wantTime(t, "neither", TransferTime(8e6, time.Second, 0, false), 0)
	wantTime(t, "no bytes", TransferTime(0, time.Second, 0.5, true), 0)
	wantTime(t, "the most of everything", TransferTime(math.MaxInt, math.MaxInt64, 0.5, true), longestTurn)
	if got := TransferTime(1, 0, math.SmallestNonzeroFloat64, false); got < 0 || got > leastTimeout {
		t.Errorf("the least loss takes %v", got)
	}
}
