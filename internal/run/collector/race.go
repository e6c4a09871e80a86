package collector

import (
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/node"
)

// races counts the verdicts that another run with the same seed may decide otherwise.
type races struct {
	// Close ones were decided near a deadline, on either side of it.
	Close int64 `json:"close,omitempty"`
	// Missed ones went without something that nobody withheld.
	Missed int64 `json:"missed,omitempty"`
	// Ordered ones depend on whose request reached the producer first.
	Ordered int64 `json:"ordered,omitempty"`
}

// note is empty for a run with wide margins. One that repeats decides its races alike each time.
func (r races) note(repeats bool) string {
	var causes []string
	add := func(verdicts int64, cause string) {
		if verdicts > 0 {
			causes = append(causes, words.Plural(int(verdicts), "verdict")+" "+cause)
		}
	}
	add(r.Missed, "went without a message that was late or lost")
	add(r.Close, "fell close to a deadline")
	add(r.Ordered, "depended on the order of requests")
	if len(causes) == 0 {
		return ""
	}
	if repeats {
		return fmt.Sprintf("%s, which this seed decides and others may decide otherwise: %s", hungOnRaces, words.And(causes))
	}
	return fmt.Sprintf("%s, even with the same seed: %s; a run on --engine discrete does", mayNotRepeat, words.And(causes))
}

// erratic reports whether times vary widely from run to run, and not only by a few percent.
func (c *count) erratic() bool { return c.cfg.RealClock || c.truth.Disturbed }

// slack is how far from the end of a wait a time must be, for another run to fall on the same side.
func (c *count) slack(wait time.Duration) time.Duration {
	if c.erratic() {
		return wait / 2
	}
	return wait / 5
}

// nearEnd reports whether something that was waited for from a start came near the end of the wait, or after it.
func (c *count) nearEnd(start, came time.Time, wait time.Duration) bool {
	return !start.IsZero() && !came.IsZero() && came.Sub(start) > wait-c.slack(wait)
}

func (c *count) addLightRace(m *member, w *witness) {
	adaptive := c.truth.Disclosing && c.truth.Disclosed == 0
	switch {
	case c.missedMessage(m, w):
		c.races.Missed++
	case c.samplesWereClose(w), c.proofWasClose(w):
		c.races.Close++
	case adaptive && c.erratic():
		c.races.Ordered++
	}
}

// missedMessage reports whether a light node lacked what it should have got.
func (c *count) missedMessage(m *member, w *witness) bool {
	switch {
	case w.Verdict == "":
		return !w.Moments[toHeader].IsZero() || c.strict
	case w.Verdict == node.Accepted:
		return c.truth.Forecast == AllReject
	case w.Reason != node.Withheld:
		return false
	case c.truth.Forecast == AllAccept || c.truth.Forecast == AllReject:
		return true
	}
	return !c.cfg.Route.Unpredicted() && !c.unserved(m) && c.truth.refuses(w.Missing) <= m.Tolerate
}

// samplesWereClose reports whether they came just in time, or were to be had just after the node gave up.
func (c *count) samplesWereClose(w *witness) bool {
	timeout := c.cfg.Timing.SampleTimeout
	if w.Verdict == node.Accepted && w.Revision > 0 {
		return c.nearEnd(w.Moments[toHeader].Add(c.cfg.Timing.Retry), w.Moments[toSamples], timeout)
	}
	if w.Reason != node.Withheld {
		return w.Verdict == node.Accepted && (w.Short || c.nearEnd(w.Moments[toHeader], w.Moments[toSamples], timeout))
	}
	soonAfter := w.Moments[toVerdict].Add(c.cfg.Timing.Retry + c.slack(timeout))
	freed := c.truth.Freed > 0 && c.truth.Announced.Add(c.truth.Freed).Before(soonAfter)
	decoded := !c.firstDecode.IsZero() && !c.truth.Unlinked && c.firstDecode.Before(soonAfter)
	return freed || decoded
}

// proofWasClose reports whether a proof came near the end of the fraud window, which decides whether the node accepts first.
func (c *count) proofWasClose(w *witness) bool {
	proof, window := w.Moments[toProof], c.cfg.Timing.FraudWindow
	if w.Accepted.IsZero() {
		return c.nearEnd(w.Moments[toHeader], proof, window)
	}
	return !proof.IsZero() && proof.Sub(w.Accepted) < c.slack(window)
}

// addFullRace counts a full node that was refused nothing, and stalled all the same.
func (c *count) addFullRace(w *witness) {
	if w.Verdict == node.Stalled && len(c.truth.RefusedFull) == 0 && !c.truth.viaLedger() && c.truth.Fraud == "" {
		c.races.Missed++
	}
}

// addLedgerRace holds a side chain's block against the timeout within which the ledger needs its quorum.
func (c *count) addLedgerRace(ledger *witness) {
	// An attack on the votes gets a block refused at any speed, but late shares may only just fail.
	deserved := len(c.truth.Attacks) > 0 && !c.truth.Relents
	switch {
	case ledger.Verdict == node.Refused && !deserved:
		c.races.Missed++
	case c.nearEnd(c.truth.Announced, ledger.Moments[toCommit], c.cfg.Timing.SampleTimeout):
		c.races.Close++
	}
}
