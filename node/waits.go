package node

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/meter"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// waits is what a node's waits follow from, beside the round trip of each link.
type waits struct {
	heartbeat, lag time.Duration

	mu sync.Mutex
	// usual is the median round trip, as of measured.
	usual    time.Duration
	measured time.Time
}

func newWaits(cfg Config) waits {
	return waits{heartbeat: cmp.Or(cfg.Heartbeat, wire.Heartbeat(0)), lag: cmp.Or(cfg.Lag, wire.RealLag)}
}

// roundTrip is 0 for a peer that is not linked.
func (n *core) roundTrip(id peer.ID) (longest time.Duration) {
	for _, c := range n.host.Network().ConnsToPeer(id) {
		longest = max(longest, meter.RoundTrip(c))
	}
	return longest
}

// receivedFrom reads the meters of the present links to a peer.
func (n *core) receivedFrom(id peer.ID) (bytes int64) {
	for _, c := range n.host.Network().ConnsToPeer(id) {
		reading, _ := meter.Read(c)
		bytes += reading.Received
	}
	return bytes
}

// usualRoundTrip is the median over the peers that the node depends on.
func (n *core) usualRoundTrip() time.Duration {
	n.waits.mu.Lock()
	usual, fresh := n.waits.usual, time.Since(n.waits.measured) < n.waits.heartbeat
	n.waits.mu.Unlock()
	if fresh {
		return usual
	}
	var trips []time.Duration
	for _, id := range slices.Concat([]peer.ID{n.route.publisher()}, n.fullPeers(), n.lightPeers()) {
		if trip := n.roundTrip(id); trip > 0 {
			trips = append(trips, trip)
		}
	}
	if len(trips) == 0 {
		return usual
	}
	slices.Sort(trips)
	n.waits.mu.Lock()
	defer n.waits.mu.Unlock()
	n.waits.usual, n.waits.measured = trips[len(trips)/2], time.Now()
	return n.waits.usual
}

// patience is how long the node waits for the farthest of some peers, or for a usual one.
func (n *core) patience(peers ...peer.ID) time.Duration {
	// A peer could answer pings late, to be waited for longer. The producer would only spoil its own block.
	const farthest = 8
	usual := n.usualRoundTrip()
	longest := usual
	for _, id := range peers {
		trip := n.roundTrip(id)
		if usual > 0 && !n.isSource(id) {
			trip = min(trip, farthest*usual)
		}
		longest = max(longest, trip)
	}
	return wire.Patience(longest, n.waits.lag)
}

// settleTime is how long gossip takes to flow over a new link.
func (n *core) settleTime() time.Duration { return wire.SettleTime(n.waits.heartbeat, n.patience()) }

// relinkPause lies between two looks at a link that is down.
func (n *core) relinkPause() time.Duration { return n.waits.heartbeat / 2 }

// relinkTime is how long a link that has broken may take to be dialled again and to settle.
func (n *core) relinkTime() time.Duration { return 2 * n.settleTime() }

// quietTime is how long a network that makes blocks may bring a node no news.
func (n *core) quietTime() time.Duration { return 2*n.timing.BlockTime + n.relinkTime() }
