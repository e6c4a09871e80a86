package collector

import (
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
)

// sum is the figures of some blocks, in a form that adds up. It is saved as it is,
// so its keys and those of its parts belong to savedFormat.
type sum struct {
	Blocks      int          `json:"blocks"`
	Light       report.Light `json:"light"`
	Full        report.Full  `json:"full"`
	Bytes       int64        `json:"bytes"`
	Downloads   int64        `json:"downloads"`
	Digests     []string     `json:"digests"`
	Commitments []string     `json:"commitments,omitempty"`
	Forecast    forecastSum  `json:"forecast"`
	Scatter     Scatter      `json:"scatter"`
	Recovery    recoverySum  `json:"recovery"`
	Oracle      oracleSum    `json:"oracle"`
	Timings     timings      `json:"timings"`
	// Lagging counts the blocks on which the machine fell behind.
	Lagging int       `json:"lagging"`
	Places  placeSums `json:"places,omitempty"`
	Races   races     `json:"races,omitzero"`
	Held    heldUp    `json:"held,omitzero"`
}

func (s *sum) add(other *sum) {
	s.Blocks += other.Blocks
	figures.Add(&s.Light, &other.Light)
	figures.Add(&s.Full, &other.Full)
	s.Full.StalledOn = addCounts(s.Full.StalledOn, other.Full.StalledOn)
	s.Bytes += other.Bytes
	s.Downloads += other.Downloads
	s.Digests = append(s.Digests, other.Digests...)
	s.Commitments = append(s.Commitments, other.Commitments...)
	s.Forecast.add(other.Forecast)
	s.Scatter.add(other.Scatter)
	s.Recovery.add(other.Recovery)
	s.Oracle.add(other.Oracle)
	s.Timings.merge(other.Timings)
	s.Lagging += other.Lagging
	s.Places.add(other.Places...)
	s.Races.add(other.Races)
	s.Held.add(other.Held)
}

func addCount(total map[int]int64, key int, count int64) map[int]int64 {
	if total == nil {
		total = map[int]int64{}
	}
	total[key] += count
	return total
}

func addCounts(total, more map[int]int64) map[int]int64 {
	for key, count := range more {
		total = addCount(total, key, count)
	}
	return total
}

// rebuilt counts the verdicts of nodes that have the whole block and found no fraud in it.
func rebuilt(f report.Full) int64 { return f.Decoded + f.Unchecked }

func (s *sum) figures() report.Figures {
	f := report.Figures{Blocks: s.Blocks, Light: s.Light, Full: s.Full, Times: s.Timings.times(), RecoveredSHA256: distinct(s.Digests)}
	f.Commitments, f.Oracle = distinct(s.Commitments), s.Oracle.figures()
	f.Full.StalledOn = maps.Clone(s.Full.StalledOn)
	if s.Downloads > 0 {
		f.Light.DownloadBytes = mean(s.Bytes, s.Downloads)
	}
	if f.Detection = s.detection(); f.Detection.Predicted != nil {
		f.Detection.PValue = new(s.Forecast.pValue())
	}
	f.Recovery = s.Recovery.figures(s.Blocks)
	return f
}

func mean(total, count int64) int64 {
	return int64(math.Round(float64(total) / float64(max(count, 1))))
}

// block gives one block's figures. Their interval is about this block's own odds, if those are known.
func (s *sum) block(truth *Truth, settled bool) Block {
	own := *s
	if truth.Forecast != "" && !s.Scatter.ByNode {
		own.Scatter.Varied = 0
	}
	return Block{Truth: *truth, Figures: own.figures(), Settled: settled, sum: s}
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
