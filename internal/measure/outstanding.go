package measure

import "github.com/pcmtnet/pcmtnet/node"

// Outstanding counts the verdicts on open blocks that have not come, or that are bound to change.
func (c *Collector) Outstanding() (verdicts int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for slot, t := range c.trials {
		best := t.strongest()
		if t.truth != nil && t.truth.Payload != "" && (t.ledger.verdict == "" || t.ledger.verdict == node.Committed && best.Verdict == node.Fraud) {
			verdicts++
		}
		for _, m := range c.members {
			if (m.Role == FullNode || m.Role == LightNode) && t.recorded() && m.owes(slot) && t.awaits(m, best) {
				verdicts++
			}
		}
	}
	return verdicts
}

// strongest returns what full nodes conclude once all news has spread.
func (t *trial) strongest() (best node.Event) {
	if t.truth != nil && len(t.truth.RefusedFull) == 0 && t.truth.Payload == "" && t.truth.Forecast != "" {
		best.Verdict = node.Decoded
	}
	for m, w := range t.witnesses {
		said := node.Event{Verdict: w.verdict, Reason: w.reason}
		proven := w.verdict == node.Rejected && w.reason != node.Withheld
		if proven {
			said.Verdict = node.Fraud
		}
		if (m.Role == FullNode || proven) && said.Overrides(best) {
			best = said
		}
	}
	return best
}

func (t *trial) awaits(m *member, best node.Event) bool {
	w := t.witnesses[m]
	if w == nil || w.verdict == "" {
		return true
	}
	hears := m.Role == FullNode || best.Verdict == node.Fraud && (t.truth == nil || !t.truth.Unlinked)
	return hears && best.Overrides(node.Event{Verdict: w.verdict, Reason: w.reason})
}

// Seal makes all blocks final, so that nothing which happens later changes their figures.
func (c *Collector) Seal() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, slot := range c.slots() {
		c.close(slot)
	}
}
