package collector

import (
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/report"
)

// sum is the figures of some blocks, in a form that adds up. It is saved as it is,
// so its keys and those of its parts belong to savedFormat.
type sum struct {
	Blocks int `json:"blocks"`
	verdictSum
	Digests     []string    `json:"digests"`
	Commitments []string    `json:"commitments,omitempty"`
	Forecast    forecastSum `json:"forecast"`
	Scatter     Scatter     `json:"scatter"`
	Recovery    recoverySum `json:"recovery"`
	Oracle      oracleSum   `json:"oracle"`
	Timings     timings     `json:"timings"`
	Stake       stakeSum    `json:"stake,omitzero"`
	// Lagging counts the blocks on which the machine fell behind.
	Lagging int       `json:"lagging"`
	Places  placeSums `json:"places,omitempty"`
	Races   races     `json:"races,omitzero"`
	Held    heldUp    `json:"held,omitzero"`
	// Punctuality has an entry for each expectation on a time.
	Punctuality punctualities `json:"punctuality,omitempty"`
	Sybils      sybilSum      `json:"-"`
}

// verdictSum is the counts of some nodes. Their downloads are kept as a total.
type verdictSum struct {
	Light     report.Light `json:"light"`
	Full      report.Full  `json:"full"`
	Bytes     int64        `json:"bytes"`
	Downloads int64        `json:"downloads"`
}

// light has the mean download.
func (v verdictSum) light() report.Light {
	v.Light.DownloadBytes = mean(v.Bytes, v.Downloads)
	return v.Light
}

// rebuilt counts the verdicts of nodes that have the whole block and found no fraud in it.
func rebuilt(f report.Full) int64 { return f.Decoded + f.Unchecked }

func (s *sum) figures() report.Figures {
	f := report.Figures{
		Blocks: s.Blocks, Light: s.light(), Full: s.Full, Detection: s.detection(), Times: s.Timings.times(),
		RecoveredSHA256: distinct(s.Digests), Commitments: distinct(s.Commitments),
		Recovery: s.Recovery.figures(s.Blocks), Oracle: s.Oracle.figures(), Stake: s.Stake.figures(s.Blocks), Sybils: s.Sybils.figures(),
	}
	f.Full.StalledOn = maps.Clone(s.Full.StalledOn)
	if f.Detection.Predicted != nil {
		f.Detection.PValue = new(s.Forecast.pValue())
	}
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
