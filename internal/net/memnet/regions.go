package memnet

import (
	"fmt"
	"slices"
	"time"
)

// SetRegions has the way from host a to host b take oneWay[a.Region][b.Region]
// plus the Latency of both. Call it before any Attach, which fails unless the
// table is square and has no negative time. The table is copied; an empty one means no regions.
func (n *Network) SetRegions(oneWay [][]time.Duration) {
	n.mu.Lock() // not lock, which would start the clock outside the bubble
	defer n.mu.Unlock()
	if len(n.endpoints) > 0 {
		panic("memnet: SetRegions after Attach")
	}
	n.regions = nil
	for _, row := range oneWay {
		n.regions = append(n.regions, slices.Clone(row))
	}
}

func (n *Network) checkRegion(region int) error {
	if last := max(len(n.regions)-1, 0); region < 0 || region > last {
		return fmt.Errorf("memnet: region %d is outside 0 to %d", region, last)
	}
	for i, row := range n.regions {
		if len(row) != len(n.regions) || slices.Min(row) < 0 {
			return fmt.Errorf("memnet: region %d has the latencies %v; give %d, none of them negative", i, row, len(n.regions))
		}
	}
	return nil
}

// latency is one-way, without jitter.
func (n *Network) latency(from, to Link) time.Duration {
	if n.regions == nil {
		return max(from.Latency, to.Latency)
	}
	return n.regions[from.Region][to.Region] + from.Latency + to.Latency
}
