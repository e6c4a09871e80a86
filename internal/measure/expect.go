package measure

import (
	"cmp"
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

// Significance is the p-value below which a rate disagrees with its prediction.
const Significance = 0.0001

// Check is one expectation and how it fared.
type Check struct {
	Key    string  `json:"key"`
	Wanted string  `json:"wanted"`
	Got    float64 `json:"got"`
	Held   bool    `json:"held"`
}

// checkPhase checks nothing in a phase that has not begun.
func checkPhase(expect scenario.Expect, p *Phase) []Check {
	checks := []Check{}
	if p.Blocks > 0 {
		checks = append(checks, checkFigures("", &expect.Figures, &p.Figures, p.PeersDropped)...)
	}
	if expect.Honest != nil && p.Honest != nil && p.Honest.Blocks > 0 {
		checks = append(checks, checkFigures("honest.", expect.Honest, p.Honest, p.PeersDropped)...)
	}
	return checks
}

func checkFigures(prefix string, expect *scenario.Figures, f *Figures, dropped int64) []Check {
	var checks []Check
	oracle := cmp.Or(f.Oracle, &Oracle{})
	for _, count := range []struct {
		key   string
		bound *scenario.Bound
		got   int64
	}{
		{"accepted", expect.Accepted, f.Light.Accepted},
		{"rejected", expect.Rejected, f.Light.Rejected},
		{"undecided", expect.Undecided, f.Light.Undecided},
		{"fooled", expect.Fooled, f.Light.Fooled},
		{"false_alarms", expect.FalseAlarms, f.Light.FalseAlarms},
		{"accepted_first", expect.AcceptedFirst, f.Light.AcceptedFirst},
		{"download_bytes", expect.DownloadBytes, f.Light.DownloadBytes},
		{"reasons.incorrect-coding", expect.Reasons.IncorrectCoding, f.Light.Reasons.IncorrectCoding},
		{"reasons.invalid-transaction", expect.Reasons.InvalidTransaction, f.Light.Reasons.InvalidTransaction},
		{"reasons.equivocation", expect.Reasons.Equivocation, f.Light.Reasons.Equivocation},
		{"reasons.withheld", expect.Reasons.Withheld, f.Light.Reasons.Withheld},
		{"decoded", expect.Decoded, f.Full.Decoded},
		{"unchecked", expect.Unchecked, f.Full.Unchecked},
		{"stalled", expect.Stalled, f.Full.Stalled},
		{"fraud", expect.Fraud, f.Full.Fraud},
		{"oracle.committed", expect.Oracle.Committed, oracle.Committed},
		{"oracle.refused", expect.Oracle.Refused, oracle.Refused},
		{"oracle.revoked", expect.Oracle.Revoked, oracle.Revoked},
		{"oracle.retrievable", expect.Oracle.Retrievable, oracle.Retrievable},
		{"oracle.fooled", expect.Oracle.Fooled, oracle.Fooled},
		{"oracle.dispersed_bytes", expect.Oracle.DispersedBytes, oracle.DispersedBytes},
		{"peers_dropped", expect.PeersDropped, dropped},
	} {
		if count.bound != nil {
			checks = append(checks, checkRange(prefix+count.key, count.bound, float64(count.got)))
		}
	}
	if expect.DetectionRate != nil {
		checks = append(checks, checkRate(prefix+"detection_rate", expect.DetectionRate, f.Detection))
	}
	return checks
}

func checkRange(key string, bound *scenario.Bound, got float64) Check {
	held := (bound.Min == nil || got >= *bound.Min) && (bound.Max == nil || got <= *bound.Max)
	return Check{Key: key, Wanted: bound.String(), Got: got, Held: held}
}

func checkRate(key string, bound *scenario.Bound, d Detection) Check {
	switch {
	case !bound.Predicted:
		return checkRange(key, bound, d.Rate)
	case d.Predicted == nil:
		return Check{Key: key, Wanted: "predicted, but there is no prediction: " + cmp.Or(d.NoPrediction, "no closed form applies") + "; give min and max", Got: d.Rate}
	}
	wanted := fmt.Sprintf("predicted %.4g (p = %.2g)", *d.Predicted, *d.PValue)
	return Check{Key: key, Wanted: wanted, Got: d.Rate, Held: *d.PValue >= Significance}
}
