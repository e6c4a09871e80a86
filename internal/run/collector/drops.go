package collector

import "slices"

const maxStrays = 1024

// countDrop charges the phase in which the peer was last at work, or else the current one.
func (c *Collector) countDrop(peer string) {
	for _, slot := range slices.Backward(c.slots()) {
		if t := c.open[slot]; t.truth != nil && slices.Contains(t.truth.Rogues, peer) {
			c.phase(t.truth.Phase).Dropped++
			return
		}
	}
	if t := c.open[c.latest]; t != nil {
		p := c.phase(t.truth.Phase)
		p.Dropped++
		p.Strays = append(p.Strays[max(0, len(p.Strays)+1-maxStrays):], peer)
	}
}

// claimDrops moves drops to the phase of their peers: an observer may hear of a drop before it hears from the producer.
func (c *Collector) claimDrops(owner *phase, rogues []string) {
	if len(rogues) == 0 {
		return
	}
	for _, p := range c.phases {
		before := len(p.Strays)
		p.Strays = slices.DeleteFunc(p.Strays, func(peer string) bool { return slices.Contains(rogues, peer) })
		p.Dropped -= int64(before - len(p.Strays))
		owner.Dropped += int64(before - len(p.Strays))
	}
}
