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
	return max(c.closed, c.highest(moment, func(*openBlock) bool { return true }))
}

// RecordedBy returns the highest open slot that was announced by a moment and that full
// nodes are told of, or 0. In a side chain they hear only of what the ledger recorded.
func (c *Collector) RecordedBy(moment time.Time) uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.highest(moment, (*openBlock).recorded)
}

func (c *Collector) highest(announcedBy time.Time, counts func(*openBlock) bool) (highest uint64) {
	for slot, t := range c.open {
		if t.truth != nil && counts(t) && !t.truth.Announced.After(announcedBy) {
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
		c.setSlot(&m.FromSlot, lastSlot+1)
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
	c.setSlot(&m.LastSlot, lastSlot)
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
		m.Name, m.Up, c.byName[newName] = newName, false, m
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
