package collector

import "slices"

const maxStrays = 1024

// countDrop charges the phase that brought the peer in, or else the current one.
func (c *Collector) countDrop(peer string) {
	for _, t := range c.open {
		if t.truth != nil && slices.Contains(t.truth.Rogues, peer) {
			c.phase(t.truth.Phase).dropped++
			return
		}
	}
	if t := c.open[c.latest]; t != nil {
		p := c.phase(t.truth.Phase)
		p.dropped++
		p.strays = append(p.strays[max(0, len(p.strays)+1-maxStrays):], peer)
	}
}

// claimDrops moves drops to the phase of their peers: an observer may hear of a drop before it hears from the producer.
func (c *Collector) claimDrops(owner *phase, rogues []string) {
	if len(rogues) == 0 {
		return
	}
	for _, p := range c.phases {
		before := len(p.strays)
		p.strays = slices.DeleteFunc(p.strays, func(peer string) bool { return slices.Contains(rogues, peer) })
		p.dropped -= int64(before - len(p.strays))
		owner.dropped += int64(before - len(p.strays))
	}
}
