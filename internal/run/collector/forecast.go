package collector

import (
	"cmp"
	"fmt"
	"math"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// forecastSum keeps certain forecasts apart from those by chance. Pooled, a wrong
// verdict on a certain block could hide in the noise of the others.
type forecastSum struct {
	Unknown bool   `json:"unknown"`
	Why     string `json:"why,omitempty"` // it is unknown
	// Certain counts the rejections that must happen, and Surprises the verdicts that cannot.
	Certain   float64 `json:"certain"`
	Surprises int64   `json:"surprises"`
	// These cover the verdicts that are left to chance.
	Trials     int64   `json:"trials"`
	Rejections int64   `json:"rejections"`
	Expected   float64 `json:"expected"`
	// Deviations counts the verdicts that are not what their node's draw called for,
	// and Excused those of them on blocks that the network disturbed.
	Deviations int64 `json:"deviations,omitempty"`
	Excused    int64 `json:"excused,omitempty"`
}

func forecast(truth *Truth, t *Tally) forecastSum {
	if truth.Forecast == "" {
		return forecastSum{Unknown: true, Why: truth.NoForecast}
	}
	f := forecastSum{Deviations: t.Deviations}
	if truth.Disturbed {
		f.Excused = t.Deviations
	}
	for prospect, v := range t.Prospects {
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
	}
	return f
}

func (f *forecastSum) add(other forecastSum) {
	f.Unknown, f.Why = f.Unknown || other.Unknown, cmp.Or(f.Why, other.Why)
	f.Certain += other.Certain
	f.Surprises += other.Surprises
	f.Trials += other.Trials
	f.Rejections += other.Rejections
	f.Expected += other.Expected
	f.Deviations += other.Deviations
	f.Excused += other.Excused
}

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
	return d
}
