package collector

import (
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// Outstanding counts the verdicts on open blocks that have not come, or that are bound to change.
func (c *Collector) Outstanding() (verdicts int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for slot, t := range c.open {
		best := t.strongest()
		if t.truth != nil && t.truth.viaLedger() && (t.ledger.Verdict == "" || t.ledger.Verdict == node.Committed && best.Verdict == node.Fraud) {
			verdicts++
		}
		for _, m := range c.members {
			if (m.Role == report.FullNode || m.Role == report.LightNode) && t.recorded() && m.owes(slot) && (t.awaits(m, best) || c.retrying(t.witnesses[m])) {
				verdicts++
			}
		}
	}
	return verdicts
}

// strongest returns what full nodes conclude once all news has spread.
func (t *openBlock) strongest() (best node.Event) {
	if t.truth != nil && len(t.truth.RefusedFull) == 0 && !t.truth.viaLedger() && t.truth.Forecast != "" {
		best.Verdict = node.Decoded
		if t.truth.Branch > 0 {
			best.Verdict = node.Unchecked // its transfers may cite a block that is lost
		}
	}
	for m, w := range t.witnesses {
		said := node.Event{Verdict: w.Verdict, Reason: w.Reason}
		proven := w.Verdict == node.Rejected && isProof(w.Reason)
		if proven {
			said.Verdict = node.Fraud
		}
		if (m.Role == report.FullNode || proven) && said.Overrides(best) {
			best = said
		}
	}
	return best
}

func (t *openBlock) awaits(m *member, best node.Event) bool {
	w := t.witnesses[m]
	if w == nil || w.Verdict == "" {
		return true
	}
	hears := m.Role == report.FullNode || best.Verdict == node.Fraud && (t.truth == nil || !t.truth.Unlinked)
	return hears && best.Overrides(node.Event{Verdict: w.Verdict, Reason: w.Reason})
}
