package collector

import "time"

// RecordedBy returns the highest open slot that was announced by a moment and that full
// nodes are told of, or 0. In a side chain they hear only of what the ledger recorded.
func (c *Collector) RecordedBy(moment time.Time) (highest uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for slot, t := range c.open {
		if t.truth != nil && t.recorded() && !t.truth.Announced.After(moment) {
			highest = max(highest, slot)
		}
	}
	return highest
}
