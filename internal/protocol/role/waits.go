package role

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

func (n *Node) receivedFrom(ids ...peer.ID) (bytes int64) {
	for _, id := range ids {
		reading, _ := n.Driver.Reading(id)
		bytes += reading.Received
	}
	return bytes
}

// usualRoundTrip is the median over the peers that the node depends on.
func (n *Node) usualRoundTrip() time.Duration {
	l := &n.links
	if n.since(l.measured) < n.Heartbeat {
		return l.usual
	}
	var trips []time.Duration
	for _, id := range slices.Concat([]peer.ID{n.publisher}, l.full, l.light) {
		if trip := n.Driver.RoundTrip(id); trip > 0 {
			trips = append(trips, trip)
		}
	}
	if len(trips) > 0 {
		slices.Sort(trips)
		l.usual = trips[len(trips)/2]
		l.measured = n.now
	}
	return l.usual
}

// patience is how long the node waits for the farthest of some peers, or for a usual one.
func (n *Node) patience(peers ...peer.ID) time.Duration {
	// A peer could answer pings late, to be waited for longer. The producer would only spoil its own block.
	const farthest = 8
	usual := n.usualRoundTrip()
	longest := usual
	for _, id := range peers {
		trip := n.Driver.RoundTrip(id)
		if usual > 0 && !n.IsSource(id) {
			trip = min(trip, farthest*usual)
		}
		longest = max(longest, trip)
	}
	return wire.Patience(longest, n.Lag)
}

// settleTime is how long gossip takes to flow over a new link.
func (n *Node) settleTime() time.Duration { return wire.SettleTime(n.Heartbeat, n.patience()) }

func (n *Node) relinkPause() time.Duration { return wire.RelinkPause(n.Heartbeat) }

// relinkTime is how long a link that has broken may take to be dialled again and to settle.
func (n *Node) relinkTime() time.Duration { return 2 * n.settleTime() }

// quietTime is how long a network that makes blocks may bring a node no news.
func (n *Node) quietTime() time.Duration { return 2*n.timing.BlockTime + n.relinkTime() }
