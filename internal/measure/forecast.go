package measure

import (
	"cmp"
	"fmt"
	"math"

	"github.com/pcmtnet/pcmtnet/sampling"
)

// forecastSum keeps certain forecasts apart from those by chance. Pooled, a wrong
// verdict on a certain block could hide in the noise of the others.
type forecastSum struct {
	unknown            bool
	why                string  // it is unknown
	certain            float64 // the rejections that must happen
	surprises          int64   // the verdicts that cannot
	trials, rejections int64
	expected           float64
	// deviations counts the verdicts that are not what their node's draw called for,
	// and excused those of them on blocks that the network disturbed.
	deviations, excused int64
}

func forecast(truth *Truth, t *Tally, light Light) forecastSum {
	if truth.Forecast == "" {
		return forecastSum{unknown: true, why: truth.NoForecast}
	}
	f := forecastSum{surprises: t.Latecomers.Rejected, deviations: t.Deviations}
	if truth.Disturbed {
		f.excused = t.Deviations
	}
	var expected float64
	for plan, nodes := range t.Plans {
		expected += float64(nodes) * truth.odds(plan)
	}
	switch verdicts, rejected := light.Verdicts()-t.Latecomers.Verdicts, light.Rejected-t.Latecomers.Rejected; expected {
	case 0:
		f.surprises += rejected
	case float64(verdicts):
		f.certain, f.surprises = expected, f.surprises+verdicts-rejected
	default:
		f.trials, f.rejections, f.expected = verdicts, rejected, expected
	}
	return f
}

func (f *forecastSum) add(other forecastSum) {
	f.unknown, f.why = f.unknown || other.unknown, cmp.Or(f.why, other.why)
	f.certain += other.certain
	f.surprises += other.surprises
	f.trials += other.trials
	f.rejections += other.rejections
	f.expected += other.expected
	f.deviations += other.deviations
	f.excused += other.excused
}

// outweighsChance reports whether so many verdicts are more than half a standard deviation of the rejections.
func (f *forecastSum) outweighsChance(verdicts int64) bool {
	variance := f.expected * (1 - f.expected/float64(max(f.trials, 1)))
	return float64(verdicts) > math.Sqrt(max(0, variance))/2
}

// holds reports whether there is a prediction, and if not, why.
func (f *forecastSum) holds() (holds bool, whyNot string) {
	switch {
	case f.unknown:
		return false, f.why
	case f.outweighsChance(f.excused) || f.excused > 0 && f.surprises > 0:
		return false, fmt.Sprintf("the network's faults or timing decided %d verdicts", f.excused)
	}
	return true, ""
}

// pValue tests at the mean of the blocks' odds. Where those differ, the true
// spread is smaller, so the test errs towards holding.
func (f *forecastSum) pValue() float64 {
	switch {
	case f.surprises > 0:
		return 0
	case f.trials == 0:
		return 1
	}
	return sampling.BinomialTest(f.rejections, f.trials, min(1, f.expected/float64(f.trials)))
}

// detection leaves out the test, whose cost grows with the verdicts.
func (s *sum) detection() Detection {
	verdicts := s.light.Verdicts()
	if verdicts == 0 {
		return Detection{High: 1}
	}
	d := Detection{Rate: float64(s.light.Rejected) / float64(verdicts)}
	d.Low, d.High, d.ByBlock = s.interval()
	var holds bool
	if holds, d.NoPrediction = s.forecast.holds(); holds {
		d.Predicted = new((s.forecast.certain + s.forecast.expected) / float64(verdicts))
	}
	return d
}
