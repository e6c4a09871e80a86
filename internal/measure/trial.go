package measure

import (
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// trial is a block whose verdicts may still change.
type trial struct {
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
	verdict node.Verdict
	reason  node.Reason
	layer   int
	digest  string
	missing []int
	bytes   int
	sampled bool
	// refused says that its draw is known to hold a refused position.
	refused  bool
	moments  [acceptedFor]time.Time
	accepted time.Time
}

func (t *trial) record(m *member, e node.Event) {
	t.cached = nil
	switch {
	case m.Role == FullNode || m.Role == LightNode:
		t.recordWitness(m, e)
	case m.Role == Ledger && e.Kind == node.Judged:
		t.ledger.judge(e)
	case m.Role == Producer && e.Kind == node.Dispersed:
		t.dispersed = new(int64(e.Bytes))
	}
}

func (t *trial) recordWitness(m *member, e node.Event) {
	w := t.witnesses[m]
	if w == nil {
		w = &witness{}
		t.witnesses[m] = w
	}
	switch e.Kind {
	case node.HeaderSeen:
		w.reach(toHeader, e.At)
	case node.Sampled:
		w.sampled, w.bytes = true, max(w.bytes, e.Bytes)
		w.refused = t.truth != nil && t.truth.refusesAny(e.Positions)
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

func (w *witness) reach(moment int, at time.Time) {
	if w.moments[moment].IsZero() || at.Before(w.moments[moment]) {
		w.moments[moment] = at
	}
}

func (w *witness) judge(e node.Event) {
	switch {
	case e.Verdict == node.Accepted:
		w.accepted = e.At
	case e.Verdict == node.Decoded, e.Verdict == node.Unchecked:
		w.reach(toDecode, e.At)
	case e.Verdict == node.Committed:
		w.reach(toCommit, e.At)
	case e.Verdict == node.Rejected && e.Reason != node.Withheld, e.Verdict == node.Revoked:
		w.reach(toProof, e.At)
	}
	if e.Overrides(node.Event{Verdict: w.verdict, Reason: w.reason}) {
		w.verdict, w.reason, w.layer, w.digest = e.Verdict, e.Reason, e.Layer, e.SHA256
		w.moments[toVerdict] = e.At
		if e.Verdict == node.Rejected {
			w.missing = e.Missing
		}
	}
}

// count is the work of summing one trial.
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

func (t *trial) sum(layout scheme.Layout, members []*member, realClock bool) *sum {
	if t.cached != nil {
		return t.cached
	}
	c := count{truth: t.truth, strict: realClock && t.truth.Punctual}
	c.tally = Tally{Plans: map[sampling.Plan]int64{}, Draws: t.draws}
	// Full nodes come first: a false alarm depends on when they decoded.
	for _, role := range []Role{FullNode, LightNode} {
		for _, m := range members {
			w := t.witnesses[m]
			if w == nil {
				w = &witness{}
			}
			if m.Role == role && t.recorded() && (m.owes(t.truth.Slot) || w.verdict != "") {
				c.add(m, w)
			}
		}
	}
	if t.truth.Payload != "" {
		c.addLedger(t)
	}
	if c.tally.Latecomers.Verdicts > 0 {
		c.tally.Latecomers.First = max(c.prompt, 1)
	}
	s := judge(layout, t.truth, &c.tally)
	s.timings, s.digests = c.timings, distinct(c.digests)
	s.light.Late, s.light.AcceptedFirst = c.late, c.acceptedFirst
	if c.lagging || c.late > 0 {
		s.lagging = 1
	}
	t.cached = s
	return s
}

func (c *count) add(m *member, w *witness) {
	moments := []int{toDecode}
	if m.Role == FullNode {
		// An unchecked verdict comes a timeout after the decoding.
		if c.addFull(w); w.verdict == node.Unchecked {
			return
		}
	} else {
		c.addLight(m, w)
		moments = []int{toHeader, toSamples, toProof, toVerdict}
	}
	for _, moment := range moments {
		if at := w.moments[moment]; !at.IsZero() && !m.Joined.After(c.truth.Announced) {
			c.timings[moment].add(at.Sub(c.truth.Announced))
		}
	}
}

func (c *count) addFull(w *witness) {
	full := &c.tally.Full
	switch w.verdict {
	case node.Decoded, node.Unchecked:
		if w.verdict == node.Decoded {
			full.Decoded++
		} else {
			full.Unchecked++
		}
		c.digests = append(c.digests, w.digest)
		if at := w.moments[toDecode]; c.firstDecode.IsZero() || at.Before(c.firstDecode) {
			c.firstDecode = at
		}
	case node.Stalled:
		full.Stall(w.layer, 1)
		c.lagging = c.lagging || c.strict && len(c.truth.RefusedFull) == 0 && c.truth.Payload == ""
	case node.Fraud:
		full.Fraud++
	default:
		full.Undecided++
		c.lagging = c.lagging || c.strict
	}
}

func (c *count) addLight(m *member, w *witness) {
	c.addForecast(m, w)
	if w.sampled {
		c.tally.Bytes += int64(w.bytes)
		c.tally.Downloads++
	}
	switch {
	case c.strict && c.tooLate(w):
		c.late++
		c.tally.Undecided++
	case w.verdict == node.Accepted:
		c.tally.Accepted++
	case w.verdict == node.Rejected:
		c.tally.Reasons.Add(w.reason, 1)
		if w.reason == node.Withheld && !c.firstDecode.IsZero() && c.firstDecode.Before(w.moments[toVerdict]) {
			c.tally.AfterDecode++
		}
		if proof := w.moments[toProof]; !w.accepted.IsZero() && !proof.IsZero() {
			c.acceptedFirst++
			c.timings[acceptedFor].add(proof.Sub(w.accepted))
		}
	default:
		c.tally.Undecided++
	}
}

// addForecast holds a light node's verdict against what theory makes of its draw, and of when it began.
func (c *count) addForecast(m *member, w *witness) {
	began := w.moments[toHeader].Sub(c.truth.Announced)
	late := c.truth.Freed > 0 && began >= c.truth.Freed
	rejected := w.verdict == node.Rejected && (!c.strict || !c.tooLate(w))
	if late {
		if c.tally.Latecomers.Verdicts++; rejected {
			c.tally.Latecomers.Rejected++
		}
	} else {
		c.tally.Plans[m.Sampling]++
		c.prompt = max(c.prompt, m.number+1)
	}
	mustReject := c.truth.Forecast == AllReject || c.truth.Forecast == ByDraw && !late && (w.refused || c.truth.refusesAny(w.missing))
	if w.verdict == "" || rejected != mustReject {
		c.tally.Deviations++
	}
}

// tooLate reports whether a verdict rests on a message that was sent but missed its deadline.
func (c *count) tooLate(w *witness) bool {
	switch {
	case w.verdict == "":
		return true
	case w.verdict == node.Accepted:
		return c.truth.Forecast == AllReject
	case w.reason != node.Withheld:
		return false
	}
	return c.truth.Forecast == AllAccept || !c.firstDecode.IsZero() && !c.truth.Unlinked || !c.truth.refusesAny(w.missing)
}
