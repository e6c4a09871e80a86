package collector

import (
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// openBlock is a block whose verdicts may still change.
type openBlock struct {
	truth     *Truth // nil until the producer has told it
	witnesses map[*member]*witness
	draws     Draws
	// stall is the last of the full nodes' reports that got furthest.
	stall node.Event
	// ledger and dispersed are a side chain's.
	ledger    witness
	dispersed *int64
	// cached is nil after any change.
	cached *sum
}

// witness is what one node said about one block. Events may come twice, and in any order.
type witness struct {
	Verdict node.Verdict `json:"verdict,omitempty"`
	Reason  node.Reason  `json:"reason,omitempty"`
	Layer   int          `json:"layer,omitempty"`
	Digest  string       `json:"digest,omitempty"`
	Missing []int        `json:"missing,omitempty"`
	Bytes   int          `json:"bytes,omitempty"`
	Sampled bool         `json:"sampled,omitempty"`
	// Refused says that its draw is known to hold a refused position.
	Refused  bool                 `json:"refused,omitempty"`
	Moments  map[moment]time.Time `json:"moments,omitempty"`
	Accepted time.Time            `json:"accepted,omitzero"`
}

func (t *openBlock) record(m *member, e node.Event) {
	t.cached = nil
	switch {
	case m.Role == report.FullNode || m.Role == report.LightNode:
		t.recordWitness(m, e)
	case m.Role == report.Ledger && e.Kind == node.Judged:
		t.ledger.judge(e)
	case m.Role == report.Producer && e.Kind == node.Dispersed:
		t.dispersed = new(int64(e.Bytes))
	}
}

func (t *openBlock) recordWitness(m *member, e node.Event) {
	w := t.witnesses[m]
	if w == nil {
		w = &witness{}
		t.witnesses[m] = w
	}
	switch e.Kind {
	case node.HeaderSeen:
		w.reach(toHeader, e.At)
	case node.Sampled:
		w.Sampled, w.Bytes = true, max(w.Bytes, e.Bytes)
		w.Refused = t.truth != nil && t.truth.refusesAny(e.Positions)
		if len(e.Missing) == 0 {
			w.reach(toSamples, e.At)
		}
		for _, position := range e.Positions {
			if position >= 0 && position < len(t.draws) {
				t.draws[position] = min(t.draws[position], m.number)
			}
		}
	case node.Judged:
		w.judge(e)
		if e.Verdict == node.Stalled && e.Layer >= t.stall.Layer {
			t.stall = e
		}
	}
}

func (w *witness) reach(m moment, at time.Time) {
	if w.Moments == nil {
		w.Moments = map[moment]time.Time{}
	}
	if w.Moments[m].IsZero() || at.Before(w.Moments[m]) {
		w.Moments[m] = at
	}
}

func (w *witness) judge(e node.Event) {
	switch {
	case e.Verdict == node.Accepted:
		w.Accepted = e.At
	case e.Verdict == node.Decoded, e.Verdict == node.Unchecked:
		w.reach(toDecode, e.At)
	case e.Verdict == node.Committed:
		w.reach(toCommit, e.At)
	case e.Verdict == node.Rejected && e.Reason != node.Withheld, e.Verdict == node.Revoked:
		w.reach(toProof, e.At)
	}
	if e.Overrides(node.Event{Verdict: w.Verdict, Reason: w.Reason}) {
		w.Verdict, w.Reason, w.Layer, w.Digest = e.Verdict, e.Reason, e.Layer, e.SHA256
		delete(w.Moments, toVerdict)
		w.reach(toVerdict, e.At)
		if e.Verdict == node.Rejected {
			w.Missing = e.Missing
		}
	}
}

// count is the work of summing one open block.
type count struct {
	truth *Truth
	// strict says that a missed deadline is the machine's fault.
	strict        bool
	firstDecode   time.Time
	tally         Tally
	timings       timings
	digests       []string
	late          int64
	acceptedFirst int64
	lagging       bool
	// prompt is the number above those of all light nodes that are no latecomers.
	prompt int
}

func (t *openBlock) sum(layout scheme.Layout, members []*member, realClock bool) *sum {
	if t.cached != nil {
		return t.cached
	}
	c := count{truth: t.truth, strict: realClock && t.truth.Punctual}
	c.tally = Tally{Plans: map[sampling.Plan]int64{}, Draws: t.draws}
	// Full nodes come first: a false alarm depends on when they decoded.
	for _, role := range []report.Role{report.FullNode, report.LightNode} {
		for _, m := range members {
			w := t.witnesses[m]
			if w == nil {
				w = &witness{}
			}
			if m.Role == role && t.recorded() && (m.owes(t.truth.Slot) || w.Verdict != "") {
				c.add(m, w)
			}
		}
	}
	if t.truth.viaLedger() {
		c.addLedger(t)
	}
	if c.tally.Latecomers.Verdicts > 0 {
		c.tally.Latecomers.First = max(c.prompt, 1)
	}
	s := judge(layout, t.truth, &c.tally)
	s.Timings, s.Digests = c.timings, distinct(c.digests)
	s.Light.Late, s.Light.AcceptedFirst = c.late, c.acceptedFirst
	if c.lagging || c.late > 0 {
		s.Lagging = 1
	}
	t.cached = s
	return s
}

func (c *count) add(m *member, w *witness) {
	timed := []moment{toDecode}
	if m.Role == report.FullNode {
		// An unchecked verdict comes a timeout after the decoding.
		if c.addFull(w); w.Verdict == node.Unchecked {
			return
		}
	} else {
		c.addLight(m, w)
		timed = []moment{toHeader, toSamples, toProof, toVerdict}
	}
	for _, moment := range timed {
		if at := w.Moments[moment]; !at.IsZero() && !m.Joined.After(c.truth.Announced) {
			c.timings.add(moment, at.Sub(c.truth.Announced))
		}
	}
}

func (c *count) addFull(w *witness) {
	full := &c.tally.Full
	switch w.Verdict {
	case node.Decoded, node.Unchecked:
		if w.Verdict == node.Decoded {
			full.Decoded++
		} else {
			full.Unchecked++
		}
		c.digests = append(c.digests, w.Digest)
		if at := w.Moments[toDecode]; c.firstDecode.IsZero() || at.Before(c.firstDecode) {
			c.firstDecode = at
		}
	case node.Stalled:
		full.Stalled++
		full.StalledOn = addCount(full.StalledOn, w.Layer, 1)
		c.lagging = c.lagging || c.strict && len(c.truth.RefusedFull) == 0 && !c.truth.viaLedger()
	case node.Fraud:
		full.Fraud++
	default:
		full.Undecided++
		c.lagging = c.lagging || c.strict
	}
}

func (c *count) addLight(m *member, w *witness) {
	c.addForecast(m, w)
	c.tally.Strategy = max(c.tally.Strategy, m.Strategy)
	if w.Sampled {
		c.tally.Bytes += int64(w.Bytes)
		c.tally.Downloads++
	}
	switch {
	case c.strict && c.tooLate(w):
		c.late++
		c.tally.Undecided++
	case w.Verdict == node.Accepted:
		c.tally.Accepted++
	case w.Verdict == node.Rejected:
		c.tally.Reject(w.Reason, 1)
		if w.Reason == node.Withheld && !c.firstDecode.IsZero() && c.firstDecode.Before(w.Moments[toVerdict]) {
			c.tally.AfterDecode++
		}
		if proof := w.Moments[toProof]; !w.Accepted.IsZero() && !proof.IsZero() {
			c.acceptedFirst++
			c.timings.add(acceptedFor, proof.Sub(w.Accepted))
		}
	default:
		c.tally.Undecided++
	}
}

// addForecast holds a light node's verdict against what theory makes of its draw, and of when it began.
func (c *count) addForecast(m *member, w *witness) {
	began := w.Moments[toHeader].Sub(c.truth.Announced)
	late := c.truth.Freed > 0 && began >= c.truth.Freed
	rejected := w.Verdict == node.Rejected && (!c.strict || !c.tooLate(w))
	if late {
		if c.tally.Latecomers.Verdicts++; rejected {
			c.tally.Latecomers.Rejected++
		}
	} else {
		c.tally.Plans[m.Sampling]++
		c.prompt = max(c.prompt, m.number+1)
	}
	mustReject := c.truth.Forecast == AllReject || c.truth.Forecast == ByDraw && !late && (w.Refused || c.truth.refusesAny(w.Missing))
	if w.Verdict == "" || rejected != mustReject {
		c.tally.Deviations++
	}
}

// tooLate reports whether a verdict rests on a message that was sent but missed its deadline.
func (c *count) tooLate(w *witness) bool {
	switch {
	case w.Verdict == "":
		return true
	case w.Verdict == node.Accepted:
		return c.truth.Forecast == AllReject
	case w.Reason != node.Withheld:
		return false
	}
	return c.truth.Forecast == AllAccept || !c.firstDecode.IsZero() && !c.truth.Unlinked || !c.truth.refusesAny(w.Missing)
}
