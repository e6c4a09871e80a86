package collector

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// forecastSum is what theory makes of some verdicts.
type forecastSum struct {
	Unknown bool   `json:"unknown"`
	Why     string `json:"why,omitempty"` // it is unknown
	foreseen
	// Excused counts the Deviations on blocks that the network disturbed.
	Excused int64 `json:"excused,omitempty"`
}

// foreseen keeps certain forecasts apart from those by chance. Pooled, a wrong
// verdict on a certain block could hide in the noise of the others.
type foreseen struct {
	// Certain counts the rejections that must happen, and Surprises the verdicts that cannot.
	Certain   float64 `json:"certain"`
	Surprises int64   `json:"surprises"`
	// These cover the verdicts that are left to chance.
	Trials     int64   `json:"trials"`
	Rejections int64   `json:"rejections"`
	Expected   float64 `json:"expected"`
	// Deviations counts the verdicts that are not what their node's draw called for.
	Deviations int64   `json:"deviations,omitempty"`
	Miss       missSum `json:"miss,omitzero"`
}

// missSum is the predicted misses of some verdicts.
type missSum struct {
	// Misses sums the odds of being fooled over the Foreseen verdicts. Figures of an earlier release have verdicts that it does not cover.
	Misses   float64 `json:"misses"`
	Foreseen int64   `json:"foreseen"`
}

func forecast(truth *Truth, t *Tally) forecastSum {
	if truth.Forecast == "" || truth.NoForecast != "" {
		return forecastSum{Unknown: true, Why: truth.NoForecast}
	}
	if truth.origin != nil {
		return truth.origin.foresee(truth, t)
	}
	f := forecastSum{foreseen: foreseen{Deviations: t.Deviations}}
	// Off a branch, a rejection for an ancestor goes back to an earlier disturbance.
	if truth.Disturbed || t.Reasons.Ancestor > 0 {
		f.Excused = t.Deviations
	}
	// In a fixed order, since the last digits of a sum depend on it.
	for _, prospect := range slices.SortedFunc(maps.Keys(t.Prospects), byDraw) {
		v := t.Prospects[prospect]
		switch odds, known := truth.odds(prospect); {
		case !known:
			return forecastSum{Unknown: true, Why: "no closed form is known for the strategy " + t.Strategy}
		case odds == 0:
			f.Surprises += v.Rejected
		case odds == 1:
			f.Certain, f.Surprises = f.Certain+float64(v.All), f.Surprises+v.All-v.Rejected
		default:
			f.Trials, f.Rejections, f.Expected = f.Trials+v.All, f.Rejections+v.Rejected, f.Expected+float64(v.All)*odds
		}
		f.Miss.Foreseen += v.All
		if truth.fools(t.Full) {
			f.Miss.Misses += float64(v.All) * truth.acceptance(prospect)
		}
	}
	return f
}

func byDraw(a, b Prospect) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) }

// outweighsChance reports whether so many verdicts are more than half a standard deviation of the rejections.
func (f *forecastSum) outweighsChance(verdicts int64) bool {
	variance := f.Expected * (1 - f.Expected/float64(max(f.Trials, 1)))
	return float64(verdicts) > math.Sqrt(max(0, variance))/2
}

// holds reports whether there is a prediction, and if not, why.
func (f *forecastSum) holds() (holds bool, whyNot string) {
	switch {
	case f.Unknown:
		return false, f.Why
	case f.outweighsChance(f.Excused) || f.Excused > 0 && f.Surprises > 0:
		return false, fmt.Sprintf("the network's faults or timing decided %d verdicts", f.Excused)
	}
	return true, ""
}

// pValue tests at the mean of the blocks' odds. Where those differ, the true
// spread is smaller, so the test errs towards holding.
func (f *forecastSum) pValue() float64 {
	switch {
	case f.Surprises > 0:
		return 0
	case f.Trials == 0:
		return 1
	}
	return sampling.BinomialTest(f.Rejections, f.Trials, min(1, f.Expected/float64(f.Trials)))
}

// detection leaves out the test, whose cost grows with the verdicts.
func (s *sum) detection() report.Detection {
	verdicts := s.Light.Verdicts()
	if verdicts == 0 {
		return report.Detection{High: 1}
	}
	d := report.Detection{Rate: float64(s.Light.Rejected) / float64(verdicts)}
	d.Low, d.High, d.ByBlock = s.interval()
	var holds bool
	if holds, d.NoPrediction = s.Forecast.holds(); holds {
		d.Predicted = new((s.Forecast.Certain + s.Forecast.Expected) / float64(verdicts))
	}
	if holds && s.Forecast.Miss.Foreseen == verdicts {
		d.Miss = new(s.Forecast.Miss.Misses / float64(verdicts))
	}
	if s.Light.FalseAlarms > 0 {
		detected, falseAlarms := SplitRejections(&report.Figures{Blocks: s.Blocks, Light: s.Light, Detection: d})
		d.Detected, d.FalseAlarms = &detected, &falseAlarms
	}
	return d
}

// Predicted is d.Predicted for people, which must not be nil. It stays short of 1 while a miss is possible.
func Predicted(d report.Detection) float64 {
	if d.Miss == nil {
		return *d.Predicted
	}
	return words.ShortOfCertain(*d.Predicted, *d.Miss)
}
