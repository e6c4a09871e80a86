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
	n.model.SetRegions(oneWay)
}

// SetRegions is that of a Network.
func (m *Model) SetRegions(oneWay [][]time.Duration) {
	m.regions = nil
	for _, row := range oneWay {
		m.regions = append(m.regions, slices.Clone(row))
	}
}

func (m *Model) checkRegion(region int) error {
	if last := max(len(m.regions)-1, 0); region < 0 || region > last {
		return fmt.Errorf("memnet: region %d is outside 0 to %d", region, last)
	}
	for i, row := range m.regions {
		if len(row) != len(m.regions) || slices.Min(row) < 0 {
			return fmt.Errorf("memnet: region %d has the latencies %v; give %d, none of them negative", i, row, len(m.regions))
		}
	}
	return nil
}

// latency is one-way, without jitter.
func (m *Model) latency(from, to Link) time.Duration {
	if m.regions == nil {
		return max(from.Latency, to.Latency)
	}
	return m.regions[from.Region][to.Region] + from.Latency + to.Latency
}
