package memnet

import (
	"math"
	"time"
)

// TransferTime is a cautious estimate of the time that loss and slow start add
// to moving so many bytes over one connection. It is 0 with neither.
func TransferTime(bytes int, roundTrip time.Duration, loss float64, slowStart bool) time.Duration {
	packets, seconds := math.Ceil(float64(max(bytes, 0))/1448), 0.0
	if slowStart {
		seconds += math.Log2(packets/10+1) * roundTrip.Seconds()
	}
	if loss > 0 {
		seconds += (packets*math.Sqrt(loss)+2)*roundTrip.Seconds() + 0.4
	}
	return time.Duration(min(seconds, longestTurn.Seconds()) * float64(time.Second))
}
