package collector

import (
	"cmp"
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
)

// Significance is the p-value below which a rate disagrees with its prediction.
const Significance = 0.0001

// checkPhase fills in a phase's expectations, of which it checks none before its first block. It returns notes on those that show little.
func (c *Collector) checkPhase(sums *phase, p *report.Phase) (notes []string) {
	bounds := sums.expect
	p.Expectations = []report.Check{}
	for _, g := range figures.Groups(&report.Report{Phases: []report.Phase{*p}}) {
		var prefix string
		if g.Spared {
			prefix = "honest."
		}
		check := func(key string, unit figures.Unit, got int64) {
			if bound := bounds[prefix+key]; bound != nil {
				p.Expectations = append(p.Expectations, checkCount(prefix+key, bound, unit, got))
			}
		}
		for _, count := range figures.All {
			if count.Expected {
				check(count.Key(), count.Unit, count.Of(&g.Figures))
			}
		}
		check("peers_dropped", "", p.PeersDropped)
		check("root_bytes", figures.Bytes, int64(c.cfg.RootBytes))
		check("proof_bytes", figures.Bytes, int64(c.cfg.ProofBytes))
		rate := prefix + "detection_rate"
		miss := prefix + "miss"
		if bound := bounds[rate]; bound != nil {
			p.Expectations = append(p.Expectations, checkRate(rate, bound, g.Detection))
			if doubt := gateDoubt(bound, &g.Figures, "expect."+miss); doubt != "" {
				notes = append(notes, fmt.Sprintf("%s%s in %q asks for %s, but %s", weakGate, rate, p.Name, bound, doubt))
			}
		}
		if bound := bounds[miss]; bound != nil {
			p.Expectations = append(p.Expectations, checkMiss(miss, bound, g.Detection))
		}
		for _, share := range figures.StakeShares {
			key := prefix + "stake." + share.Name
			if bound := bounds[key]; bound != nil {
				p.Expectations = append(p.Expectations, checkStakeShare(key, bound, share, g.Stake))
			}
		}
		s := sums.sumFor(&Truth{Spared: g.Spared})
		for _, expected := range c.cfg.expectedTimes(p.Name, g.Spared) {
			if expected.ByStake {
				p.Expectations = append(p.Expectations, checkStakeTime(expected, g.Stake, &s.Stake.Samples))
			} else {
				p.Expectations = append(p.Expectations, checkTime(expected, s))
			}
		}
	}
	return notes
}

func checkCount(key string, bound *scenario.Bound, unit figures.Unit, got int64) report.Check {
	check := checkRange(key, bound, float64(got))
	if unit == figures.Bytes {
		check.Unit = report.Bytes
		check.Wanted = bound.In(func(bytes float64) string { return units.FormatSize(int64(bytes)) })
	}
	return check
}

func checkRange(key string, bound *scenario.Bound, got float64) report.Check {
	held := (bound.Min == nil || got >= *bound.Min) && (bound.Max == nil || got <= *bound.Max)
	return report.Check{Key: key, Wanted: bound.String(), Got: got, Held: held}
}

func checkRate(key string, bound *scenario.Bound, d report.Detection) report.Check {
	switch {
	case !bound.Predicted:
		return checkRange(key, bound, d.Rate)
	case d.Predicted == nil:
		return report.Check{Key: key, Wanted: "predicted, but there is no prediction: " + whyNoPrediction(d) + "; give min and max", Got: d.Rate}
	}
	wanted := fmt.Sprintf("predicted %s (p = %.2g)", words.Fraction(Predicted(d)), *d.PValue)
	return report.Check{Key: key, Wanted: wanted, Got: d.Rate, Held: *d.PValue >= Significance}
}

func checkMiss(key string, bound *scenario.Bound, d report.Detection) report.Check {
	if d.Miss == nil {
		wanted := fmt.Sprintf("%s, but there is no prediction: %s; bound the count fooled instead", bound, whyNoPrediction(d))
		return report.Check{Key: key, Wanted: wanted, Unknown: true}
	}
	return report.Check{Key: key, Wanted: bound.String(), Got: *d.Miss, Held: !outside(bound, *d.Miss)}
}

// rounding is the relative error of computed odds. Odds that equal a bound must meet it.
const rounding = 1e-10

func outside(bound *scenario.Bound, odds float64) bool {
	return bound.Min != nil && odds < *bound.Min*(1-rounding) || bound.Max != nil && odds > *bound.Max*(1+rounding)
}

func whyNoPrediction(d report.Detection) string {
	if d.Predicted != nil {
		return "an earlier release judged some of the blocks"
	}
	return cmp.Or(d.NoPrediction, "no closed form applies")
}
