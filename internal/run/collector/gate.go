package collector

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
)

// gateDoubt says where a bound on the detection rate asks more than the verdicts can show.
func gateDoubt(bound *scenario.Bound, f *report.Figures, missKey string) string {
	d, verdicts := f.Detection, f.Light.Verdicts()
	switch {
	case verdicts == 0:
		return ""
	case d.Predicted == nil && tooFine(bound, verdicts):
		return fmt.Sprintf("%s cannot show such odds, and there is no prediction for %s to check; add nodes or blocks",
			words.Plural(int(verdicts), "verdict"), missKey)
	case d.Predicted == nil || !predictsOutside(bound, d):
		return ""
	}
	prediction := words.Percent(Predicted(d))
	if d.Miss != nil && *d.Miss > 0 {
		prediction += fmt.Sprintf(" (a miss of %s)", words.Fraction(*d.Miss))
	}
	return fmt.Sprintf("the prediction of %s lies outside the bound, so a count of verdicts meets it only by chance; %s checks the exact odds", prediction, missKey)
}

// tooFine reports whether a bound allows some misses, but less than one among the verdicts.
func tooFine(bound *scenario.Bound, verdicts int64) bool {
	return bound.Min != nil && *bound.Min < 1 && (1-*bound.Min)*float64(verdicts) < 1-rounding
}

func predictsOutside(bound *scenario.Bound, d report.Detection) bool {
	if outside(bound, *d.Predicted) {
		return true
	}
	// Near 1, only the miss has the digits to tell. A bound just below 1 has lost some of its own.
	const lastDigit = 0x1p-53
	switch {
	case bound.Min == nil || d.Miss == nil:
		return false
	case *bound.Min == 1:
		return *d.Miss > 0
	}
	return *d.Miss > (1-*bound.Min)*(1+rounding)+lastDigit
}
