package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/sampling"
)

// sum is the figures of some blocks, in a form that adds up.
type sum struct {
	blocks    int
	light     Light
	full      Full
	bytes     int64
	downloads int64
	digests   []string
	forecast  forecastSum
	recovery  recoverySum
	oracle    oracleSum
	timings   timings
	// lagging counts the blocks on which the machine fell behind.
	lagging int
}

// forecastSum keeps certain forecasts apart from those by chance. Pooled, a wrong
// verdict on a certain block could hide in the noise of the others.
type forecastSum struct {
	unknown            bool
	certain            float64 // the rejections that must happen
	surprises          int64   // the verdicts that cannot
	trials, rejections int64
	expected           float64
}

type recoverySum struct {
	blocks, recovered int
	mostFooled        int64
	needed            Spread // Mean holds the total
}

func (s *sum) add(other *sum) {
	s.blocks += other.blocks
	s.light.add(other.light)
	s.full.add(other.full)
	s.bytes += other.bytes
	s.downloads += other.downloads
	s.digests = append(s.digests, other.digests...)
	s.forecast.add(other.forecast)
	s.recovery.add(other.recovery)
	s.oracle.add(other.oracle)
	s.lagging += other.lagging
	for i := range s.timings {
		s.timings[i].merge(&other.timings[i])
	}
}

func (l *Light) add(other Light) {
	l.Accepted += other.Accepted
	l.Rejected += other.Rejected
	l.Undecided += other.Undecided
	l.Fooled += other.Fooled
	l.FalseAlarms += other.FalseAlarms
	l.AcceptedFirst += other.AcceptedFirst
	l.Late += other.Late
	l.Reasons.IncorrectCoding += other.Reasons.IncorrectCoding
	l.Reasons.InvalidTransaction += other.Reasons.InvalidTransaction
	l.Reasons.Equivocation += other.Reasons.Equivocation
	l.Reasons.Withheld += other.Reasons.Withheld
}

func (f *Full) add(other Full) {
	f.Decoded += other.Decoded
	f.Fraud += other.Fraud
	f.Undecided += other.Undecided
	for layer, count := range other.StalledOn {
		f.Stall(layer, count)
	}
}

// Stall counts stalls on a layer.
func (f *Full) Stall(layer int, count int64) {
	if f.StalledOn == nil {
		f.StalledOn = map[int]int64{}
	}
	f.StalledOn[layer] += count
	f.Stalled += count
}

func (f *forecastSum) add(other forecastSum) {
	f.unknown = f.unknown || other.unknown
	f.certain += other.certain
	f.surprises += other.surprises
	f.trials += other.trials
	f.rejections += other.rejections
	f.expected += other.expected
}

func (r *recoverySum) add(other recoverySum) {
	r.blocks += other.blocks
	r.recovered += other.recovered
	r.mostFooled = max(r.mostFooled, other.mostFooled)
	if other.needed.Blocks > 0 && (r.needed.Blocks == 0 || other.needed.Min < r.needed.Min) {
		r.needed.Min = other.needed.Min
	}
	r.needed.Blocks += other.needed.Blocks
	r.needed.Mean += other.needed.Mean
	r.needed.Max = max(r.needed.Max, other.needed.Max)
}

func (s *sum) figures() Figures {
	f := Figures{Blocks: s.blocks, Light: s.light, Full: s.full, Times: s.timings.times(), RecoveredSHA256: distinct(s.digests)}
	f.Oracle = s.oracle.figures()
	f.Full.StalledOn = maps.Clone(s.full.StalledOn)
	if s.downloads > 0 {
		f.Light.DownloadBytes = int64(math.Round(float64(s.bytes) / float64(s.downloads)))
	}
	verdicts := s.light.Verdicts()
	f.Detection.Low, f.Detection.High = sampling.Wilson(s.light.Rejected, verdicts)
	if verdicts > 0 {
		f.Detection.Rate = float64(s.light.Rejected) / float64(verdicts)
		if !s.forecast.unknown {
			f.Detection.Predicted = new((s.forecast.certain + s.forecast.expected) / float64(verdicts))
			f.Detection.PValue = new(s.forecast.pValue())
		}
	}
	if r := s.recovery; r.blocks > 0 {
		f.Recovery = &Recovery{Recovered: r.recovered, MostFooled: r.mostFooled}
		if r.needed.Blocks > 0 {
			r.needed.Mean /= float64(r.needed.Blocks)
			f.Recovery.Needed = &r.needed
		}
	}
	return f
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

// distinct keeps the first of each digest, and is never nil.
func distinct(digests []string) []string {
	seen := make(map[string]bool, len(digests))
	return slices.DeleteFunc(append([]string{}, digests...), func(digest string) bool {
		repeated := seen[digest]
		seen[digest] = true
		return repeated
	})
}
