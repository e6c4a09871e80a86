package worst

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// aim is what an attacker is after, as a count of verdicts.
type aim func(report.Light) int64

func fooling(l report.Light) int64  { return l.Fooled }
func alarming(l report.Light) int64 { return l.FalseAlarms }

// played is one run.
type played struct {
	seed      uint64
	blocks    int
	light     report.Light
	detection report.Detection
}

// sample is some runs of a mix on one bench.
type sample struct {
	on   bench
	runs []played
}

func (s sample) sum(of aim) (total int64) {
	for _, run := range s.runs {
		total += of(run.light)
	}
	return total
}

func (s sample) verdicts() int64 { return s.sum(report.Light.Verdicts) }

func (s sample) share(of aim) float64 { return float64(s.sum(of)) / float64(max(s.verdicts(), 1)) }

// miss is the mean of the exact odds of being fooled, or nil unless every run has those.
func (s sample) miss() *float64 {
	var sum float64
	for _, run := range s.runs {
		if run.detection.Miss == nil {
			return nil
		}
		sum += *run.detection.Miss
	}
	if len(s.runs) == 0 {
		return nil
	}
	return new(sum / float64(len(s.runs)))
}

// interval is the 95% interval of a share. Verdicts on one block or in one network may move together, so it is the
// wider of Student's over the runs and Wilson's over the verdicts. Where the runs show no spread, its trials may be blocks.
func (s sample) interval(of aim) (low, high float64) {
	rate := s.share(of)
	low, high = sampling.Wilson(s.sum(of), s.verdicts())
	var shares []float64
	var blocks int64
	byBlock := false
	for _, run := range s.runs {
		shares = append(shares, float64(of(run.light))/float64(max(run.light.Verdicts(), 1)))
		blocks += int64(run.blocks)
		byBlock = byBlock || run.detection.ByBlock
	}
	if slices.Min(shares) < slices.Max(shares) {
		runs := float64(len(shares))
		half := distuv.StudentsT{Sigma: 1, Nu: runs - 1}.Quantile(0.975) * stat.StdDev(shares, nil) / math.Sqrt(runs)
		return max(0, min(low, rate-half)), min(1, max(high, rate+half))
	}
	if byBlock {
		blockLow, blockHigh := sampling.Wilson(int64(math.Round(rate*float64(blocks))), blocks)
		return min(low, blockLow), max(high, blockHigh)
	}
	return low, high
}

// score is a share as the search knows it, and the variance that chance gives it.
type score struct{ value, variance float64 }

// scoreOf takes the exact odds where there are some, since those also rank attacks that fool nobody in a few runs.
func (s sample) scoreOf(g goal) score {
	if miss := s.miss(); miss != nil && g == foolMost {
		return score{value: *miss}
	}
	share := s.share(g.aim())
	return score{share, share * (1 - share) / float64(max(s.verdicts(), 1))}
}

// clearlyAbove reports whether chance would hardly explain the gap, on the seeds that both have played.
func (s sample) clearlyAbove(other sample, g goal) bool {
	const rounding = 1e-9
	shared := min(len(s.runs), len(other.runs))
	s.runs = s.runs[:shared]
	other.runs = other.runs[:shared]
	a := s.scoreOf(g)
	b := other.scoreOf(g)
	return a.value-b.value > 2*math.Sqrt(a.variance+b.variance)+rounding*a.value
}

// goal is one of the two things searched for.
type goal int

const (
	foolMost goal = iota
	alarmMost
)

func (g goal) aim() aim {
	if g == foolMost {
		return fooling
	}
	return alarming
}
