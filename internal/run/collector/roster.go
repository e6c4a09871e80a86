package collector

import (
	"maps"
	"slices"
	"time"
)

// Latest returns the highest slot whose truth is known.
func (c *Collector) Latest() uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.latest
}

// AnnouncedBy returns the highest slot that was announced by a moment, or else the last final one.
func (c *Collector) AnnouncedBy(moment time.Time) uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	highest := c.closed
	for slot, t := range c.open {
		if t.truth != nil && !t.truth.Announced.After(moment) {
			highest = max(highest, slot)
		}
	}
	return highest
}

// Excuse frees a node from the slots up to lastSlot, which turned out to precede it.
func (c *Collector) Excuse(name string, lastSlot uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if m := c.byName[name]; m != nil && m.FromSlot <= lastSlot {
		m.FromSlot = lastSlot + 1
		for _, t := range c.open {
			t.cached = nil
		}
	}
}

// Dismiss frees a node that left from the slots after lastSlot, and forgets what it said about them. Of the blocks
// that a node leaves half judged, the rejections are in and the acceptances are not.
func (c *Collector) Dismiss(name string, lastSlot uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	m := c.byName[name]
	if m == nil {
		return
	}
	c.setLastSlot(m, lastSlot)
	for slot, t := range c.open {
		if slot > lastSlot {
			delete(t.witnesses, m)
			t.cached = nil
		}
	}
}

// Rename frees a node's name for a new member. The node counts as down.
func (c *Collector) Rename(name, newName string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if m := c.byName[name]; m != nil {
		delete(c.byName, name)
		m.Name, m.up, c.byName[newName] = newName, false, m
	}
}

// Disturb says that some node was away for the blocks announced since a moment,
// so that a missed deadline on them is not blamed on the machine.
func (c *Collector) Disturb(since time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for t := range maps.Values(c.open) {
		if t.truth != nil && (t.truth.Punctual || !t.truth.Disturbed) && !t.truth.Announced.Before(since) {
			t.truth.Punctual, t.truth.Disturbed, t.cached = false, true, nil
		}
	}
}

// SetNotes replaces the notes of the report.
func (c *Collector) SetNotes(notes []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cfg.Run.Notes = slices.Clone(notes)
}
