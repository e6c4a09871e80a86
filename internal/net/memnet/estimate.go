package memnet

import (
	"math"
	"time"
)

// rare is the share of transfers that may take longer than TransferTime says.
const rare = 0.01

// TransferTime is a cautious estimate, about the 99th percentile, of the time
// that loss and slow start add to moving so many bytes over one fresh or rested
// connection. It leaves out the dial. It is 0 with neither, and at most a year.
func TransferTime(bytes int, roundTrip time.Duration, loss float64, slowStart bool) time.Duration {
	if bytes <= 0 {
		return 0
	}
	packets, roundTrip := math.Ceil(float64(bytes)/payload), min(max(roundTrip, 0), longestTurn)
	var seconds float64
	if slowStart {
		seconds = (math.Ceil(math.Log2(packets/initialWindow+1)) - 1) * roundTrip.Seconds()
	}
	if loss > 0 {
		seconds += lossTime(packets, roundTrip, min(loss, maxLoss))
	}
	return time.Duration(math.Round(min(seconds, longestTurn.Seconds()) * float64(time.Second)))
}

// lossTime is in seconds.
func lossTime(packets float64, roundTrip time.Duration, loss float64) float64 {
	timeout := (roundTrip + leastTimeout).Seconds()
	// An unlucky transfer meets more losses than the mean, by three standard deviations.
	sent := packets / (1 - loss)
	losses := sent*loss + 3*math.Sqrt(sent*loss)
	window := steadyWindow(roundTrip, min(losses/sent, maxLoss))
	rounds := sent/window + losses // each takes a round trip to repair

	// A timeout follows when a whole window is lost, or a retransmission with nothing behind it.
	timeouts := losses * loss
	doublings := math.Log2(max(longestTimeout.Seconds()/timeout, 1))
	backoff := 1 + doublings/2 // the mean length of one, in timeouts
	if ratio := 2 * loss; ratio < 1 {
		backoff = min(backoff, 1+loss/(1-ratio))
	}

	// The longest run of losses of one packet. Its first two timeouts are equal, and then they double.
	run := math.Log(rare/packets) / math.Log(loss)
	stall := timeout*math.Exp2(min(run-1, doublings+1)) + longestTimeout.Seconds()*max(run-2-doublings, 0)
	return rounds*roundTrip.Seconds() + timeouts*backoff*timeout + stall
}
