package collector

import (
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
)

// The sample timeout is 4s, and the fraud window 6s.
func TestOnlyVerdictsThatHangOnARaceAreSaidNotToRepeat(t *testing.T) {
	const closeCall, missed = "1 verdict fell close to a deadline", "1 verdict went without a message"
	at := func(seconds float64) time.Time { return epoch.Add(time.Duration(seconds * float64(time.Second))) }
	accepts := node.Event{Kind: node.Judged, At: at(6), Verdict: node.Accepted}
	samplesAt := func(seconds float64, missing ...int) []node.Event {
		return []node.Event{{Kind: node.Sampled, At: at(seconds), Missing: missing}, accepts}
	}
	proofAt := func(seconds float64) node.Event {
		return node.Event{Kind: node.Judged, At: at(seconds), Verdict: node.Rejected, Reason: node.IncorrectCoding}
	}
	rejects := []node.Event{{Kind: node.Judged, At: at(4), Verdict: node.Rejected, Reason: node.Withheld, Missing: []int{2}}}
	honest, fraud := Truth{Forecast: AllAccept}, Truth{Forecast: AllReject, Fraud: node.IncorrectCoding}
	for name, c := range map[string]struct {
		truth  Truth
		events []node.Event
		want   string
	}{
		"samples come early":             {honest, samplesAt(2.5), ""},
		"samples just make it":           {honest, samplesAt(3.5), closeCall},
		"tight links need a wide margin": {Truth{Forecast: AllAccept, Disturbed: true}, samplesAt(2.5), closeCall},
		"tight links with one":           {Truth{Forecast: AllAccept, Disturbed: true}, samplesAt(1.5), ""},
		"a lost sample is tolerated":     {honest, samplesAt(4, 2), closeCall},
		"a refused sample is tolerated":  {Truth{Forecast: ByDraw, Refused: []int{2}}, samplesAt(4, 2), ""},
		"a false alarm":                  {honest, rejects, missed},
		"a refused sample":               {Truth{Forecast: ByDraw, Refused: []int{2}}, rejects, ""},
		"a lost one on a withheld block": {Truth{Forecast: ByDraw, Refused: []int{3}}, rejects, missed},
		"released just too late":         {Truth{Refused: []int{2}, Freed: 4200 * time.Millisecond}, rejects, closeCall},
		"released far too late":          {Truth{Refused: []int{2}, Freed: 6 * time.Second}, rejects, ""},
		"a prompt proof":                 {fraud, []node.Event{proofAt(1)}, ""},
		"a proof just in time":           {fraud, []node.Event{proofAt(5.5)}, closeCall},
		"a proof just too late":          {fraud, []node.Event{accepts, proofAt(6.5)}, closeCall},
		"a proof after an eclipse":       {fraud, []node.Event{accepts, proofAt(20)}, ""},
		"a proof that never comes":       {fraud, []node.Event{accepts}, missed},
	} {
		collector := fourSymbols(t, false, "")
		c.truth.Slot, c.truth.Phase, c.truth.Announced = 1, "p", epoch
		collector.Reveal(c.truth)
		for _, e := range append([]node.Event{{Kind: node.HeaderSeen, At: epoch}}, c.events...) {
			e.Slot = 1
			collector.Record("a", e)
		}
		r := collector.Finish(false)
		if notes := strings.Join(r.Notes, "\n"); MayNotRepeat(r.Run) != (c.want != "") || !strings.Contains(notes, c.want) {
			t.Errorf("%s: got %q, want %q", name, notes, c.want)
		}
	}
}
