package collector

import (
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/node"
)

// heldUp counts the acceptances that came long after they were due, since the node waited for word from a full node.
type heldUp struct {
	Verdicts int64         `json:"verdicts,omitempty"`
	Longest  time.Duration `json:"longest_nanoseconds,omitempty"`
}

func (h heldUp) note() string {
	if h.Verdicts == 0 {
		return ""
	}
	return fmt.Sprintf("%s: %s waited up to %s beyond the fraud window. A node accepts only once it has heard from a full node, "+
		"whose answer can wait behind other bytes on a slow or lossy link, or for a link or a node to come back",
		lateAccepts, words.Plural(int(h.Verdicts), "verdict"), units.RoundDuration(h.Longest))
}

func (c *count) addHeldUp(w *witness) {
	header, sampled := w.Moments[toHeader], w.Moments[toSamples]
	if w.Verdict != node.Accepted || w.Revision > 0 || header.IsZero() {
		return
	}
	due := header.Add(c.cfg.Timing.FraudWindow)
	if sampled.IsZero() {
		sampled = header.Add(c.cfg.Timing.SampleTimeout) // it tolerated misses
	}
	if sampled.After(due) {
		due = sampled
	}
	// Asking a full node takes a round trip even on a good link.
	if late := w.Accepted.Sub(due); late > max(c.cfg.Timing.Deadline()/2, time.Second) {
		add(&c.held, &heldUp{1, late})
	}
}
