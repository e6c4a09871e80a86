package measure

import (
	"maps"
	"math"
	"slices"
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
	scatter   Scatter
	recovery  recoverySum
	oracle    oracleSum
	timings   timings
	// lagging counts the blocks on which the machine fell behind.
	lagging int
}

func (s *sum) add(other *sum) {
	s.blocks += other.blocks
	s.light.add(other.light)
	s.full.add(other.full)
	s.bytes += other.bytes
	s.downloads += other.downloads
	s.digests = append(s.digests, other.digests...)
	s.forecast.add(other.forecast)
	s.scatter.add(other.scatter)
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
	f.Unchecked += other.Unchecked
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

func (s *sum) figures() Figures {
	f := Figures{Blocks: s.blocks, Light: s.light, Full: s.full, Times: s.timings.times(), RecoveredSHA256: distinct(s.digests)}
	f.Oracle = s.oracle.figures()
	f.Full.StalledOn = maps.Clone(s.full.StalledOn)
	if s.downloads > 0 {
		f.Light.DownloadBytes = int64(math.Round(float64(s.bytes) / float64(s.downloads)))
	}
	if f.Detection = s.detection(); f.Detection.Predicted != nil {
		f.Detection.PValue = new(s.forecast.pValue())
	}
	f.Recovery = s.recovery.figures(s.blocks)
	return f
}

// block gives one block's figures. Their interval is about this block's own odds, if those are known.
func (s *sum) block(truth *Truth, settled bool) Block {
	own := *s
	if truth.Forecast != "" {
		own.scatter.Varied = 0
	}
	return Block{Truth: *truth, Figures: own.figures(), Settled: settled, forecast: s.forecast}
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
