package wire

import (
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
)

// When a node asks follows from the links, or a measured time would depend on the deadline
// that it is held against. Only the rules for giving up, at the end, take the sample timeout.

// A lag is how long a busy machine may hold up an answer. Virtual time has only enough to order what happens at once.
const (
	RealLag    = 250 * time.Millisecond
	VirtualLag = time.Millisecond
)

// Heartbeat is gossipsub's, in a network with this round trip at most. A run with long delays would otherwise do little else.
func Heartbeat(roundTrip time.Duration) time.Duration { return max(time.Second, roundTrip) }

// Patience is how long nothing may come before a node turns to another source. A request
// takes one round trip, and a relayed answer or the repair of a lost packet a few more.
func Patience(roundTrip, lag time.Duration) time.Duration {
	const roundTrips = 4
	return max(roundTrips*roundTrip, lag)
}

// SettleTime is how long gossip takes to flow over a new link.
func SettleTime(heartbeat, patience time.Duration) time.Duration { return 2*heartbeat + patience }

// RelinkPause lies between two looks at a link that is down.
func RelinkPause(heartbeat time.Duration) time.Duration { return heartbeat / 2 }

// RetryPause is how long a node waits before it repeats a request that has been in vain for so long.
// The pause grows by half with each try up to half a second, and later is an eighth of that time.
func RetryPause(patience, inVain time.Duration) time.Duration {
	return max(patience, min(inVain/2, time.Second/2), inVain/8)
}

// ExchangeTime ends an exchange that a peer leaves hanging, or that has no answer. Full nodes still
// take symbols after the light nodes' deadline, so it is longer than that.
func ExchangeTime(t chain.Timing) time.Duration { return 2 * t.SampleTimeout }

// RetryTime is how long after the last new symbol a full node keeps asking for a block. Light nodes that retry may depend on it.
func RetryTime(t chain.Timing) time.Duration { return max(3*t.SampleTimeout, t.SampleTimeout+t.Retry) }

// ResamplePause is how long a light node that has retried for so long waits before its next search.
// It grows, so that the requests stay within what peers allow for a block.
func ResamplePause(retried time.Duration) time.Duration { return retried / 4 }

// OverturnTime is how long after a rejection a retry may still lead to an acceptance.
func OverturnTime(t chain.Timing) time.Duration {
	if t.Retry == 0 {
		return 0
	}
	return t.Retry + t.FraudWindow + t.SampleTimeout
}

// LingerTime is how long a node keeps a slot that has left its history, so that one which began on it at the last moment can finish and be served.
func LingerTime(t chain.Timing) time.Duration { return 2*t.Deadline() + OverturnTime(t) }

// VerdictTime is how long a block takes to be judged, with time for its header to spread.
func VerdictTime(t chain.Timing) time.Duration { return t.Deadline() + t.SampleTimeout/4 }

// RoutineTime lies between two checks of a node's peers that nothing has called for. They catch what it cannot notice.
func RoutineTime(t chain.Timing) time.Duration { return max(8*t.SampleTimeout, 16*t.BlockTime) }
