package collector

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// Repeat is one of several runs of a scenario that differ only in their seeds.
type Repeat struct {
	Report *report.Report `json:"report"`
	Trials []Trials       `json:"trials"`
}

// Pooled is the figures of one Group over all repeats.
type Pooled struct {
	Phase     string           `json:"phase"`
	Spared    bool             `json:"spared"`
	Runs      int              `json:"runs"`
	Blocks    int              `json:"blocks"`
	Light     report.Light     `json:"light"`
	Full      report.Full      `json:"full"`
	Detection report.Detection `json:"detection"`
	// Stalling is over all blocks. Its bound is what an ideal code of the same rate would suffer.
	Stalling BlockRate `json:"stalling"`
	// Recovering is over the blocks that needed light nodes' samples. It and Recovery are nil if none did.
	Recovering *BlockRate       `json:"recovering,omitempty"`
	Recovery   *report.Recovery `json:"recovery,omitempty"`
	// Medians has an entry for each moment that some run timed.
	Medians TimeRanges `json:"median_times,omitempty"`
	// Regions and Classes have those in which some run had a node.
	Regions []PooledCohort `json:"regions,omitempty"`
	Classes []PooledCohort `json:"classes,omitempty"`
	// Oracle and FormulaBytes are a side chain's.
	Oracle       *report.Oracle `json:"oracle,omitempty"`
	FormulaBytes *int64         `json:"formula_bytes,omitempty"`
	// Attacks and Draw are as in Trials.
	Attacks []string `json:"attacks,omitzero"`
	Draw    Draw     `json:"draw,omitzero"`
}

// Figures returns those that a single run has too.
func (p Pooled) Figures() *report.Figures {
	return &report.Figures{Blocks: p.Blocks, Light: p.Light, Full: p.Full, Detection: p.Detection, Recovery: p.Recovery, Oracle: p.Oracle}
}

// Cohorts lists the regions, or the classes.
func (p Pooled) Cohorts(by figures.Split) []PooledCohort {
	if by == figures.ByRegion {
		return p.Regions
	}
	return p.Classes
}

// PooledCohort is the figures of one region or class over the Runs that had a node in it.
type PooledCohort struct {
	Name          string       `json:"name"`
	Runs          int          `json:"runs"`
	Light         report.Light `json:"light"`
	Full          report.Full  `json:"full"`
	DetectionRate *float64     `json:"detection_rate"`
	// Medians describes the runs' medians, and Tails their 99th percentiles.
	Medians TimeRanges `json:"median_times,omitempty"`
	Tails   TimeRanges `json:"p99_times,omitempty"`
}

// DetectionRate is that of a cohort's verdicts, false alarms included. It is nil for one without light nodes.
func DetectionRate(light report.Light) *float64 {
	if light.Verdicts() == 0 {
		return nil
	}
	return new(float64(light.Rejected) / float64(light.Verdicts()))
}

// BlockRate is a share of blocks, with its 95% Wilson interval and its lower bound in theory.
type BlockRate struct {
	Blocks int64    `json:"blocks"`
	Of     int64    `json:"of"`
	Rate   float64  `json:"rate"`
	Low    float64  `json:"low"`
	High   float64  `json:"high"`
	Bound  *float64 `json:"bound"`
}

// TimeRange describes one percentile of the runs' times to a moment, in milliseconds. Percentiles do not pool.
type TimeRange struct {
	Moment string  `json:"moment"`
	Min    float64 `json:"min_ms"`
	Mean   float64 `json:"mean_ms"`
	Max    float64 `json:"max_ms"`
	Runs   int     `json:"runs"`
}

// TimeRanges has one for each moment that some run timed.
type TimeRanges []TimeRange

// Of returns that of a moment, or nil.
func (all TimeRanges) Of(moment string) *TimeRange {
	if i := slices.IndexFunc(all, func(t TimeRange) bool { return t.Moment == moment }); i >= 0 {
		return &all[i]
	}
	return nil
}

func (all *TimeRanges) add(moment string, ms float64) {
	if all.Of(moment) == nil {
		*all = append(*all, TimeRange{Moment: moment})
	}
	t := all.Of(moment)
	r := Range{t.Min, t.Mean, t.Max, t.Runs}
	r.Add(ms)
	*t = TimeRange{moment, r.Min, r.Mean, r.Max, r.Runs}
}

// Range describes a figure of which each of so many Runs has one value.
type Range struct {
	Min  float64 `json:"min"`
	Mean float64 `json:"mean"`
	Max  float64 `json:"max"`
	Runs int     `json:"runs"`
}

// Add takes the value of one more run.
func (r *Range) Add(value float64) {
	if r.Runs++; r.Runs == 1 {
		r.Min = value
	}
	r.Min, r.Max, r.Mean = min(r.Min, value), max(r.Max, value), r.Mean+(value-r.Mean)/float64(r.Runs)
}

// PooledOverhead describes the runs' report.Overhead, which covers all their phases.
type PooledOverhead struct {
	// ProducerUpload has no runs where payloads are empty.
	ProducerUpload Range `json:"producer_upload,omitzero"`
	Duplicates     Range `json:"duplicates"`
	DuplicateBytes Range `json:"duplicate_bytes"`
	DuplicateShare Range `json:"duplicate_share"`
}

// PoolOverhead returns nil if no repeat has an overhead.
func PoolOverhead(repeats []Repeat) *PooledOverhead {
	var p PooledOverhead
	for _, repeat := range repeats {
		o := repeat.Report.Overhead
		if o == nil {
			continue
		}
		if o.ProducerUpload != nil {
			p.ProducerUpload.Add(*o.ProducerUpload)
		}
		p.Duplicates.Add(float64(o.Duplicates))
		p.DuplicateBytes.Add(float64(o.DuplicateBytes))
		p.DuplicateShare.Add(o.DuplicateShare)
	}
	if p.Duplicates.Runs == 0 {
		return nil
	}
	return &p
}

// pool is a Pooled in a form that adds up.
type pool struct {
	Pooled
	sum       sum
	trials    Trials
	nodeBound *int

	regions, classes cohortPools
}

// Pool sums repeats. The last digits depend on their order.
func Pool(repeats []Repeat) []Pooled {
	var pools []*pool
	for _, repeat := range repeats {
		for _, g := range figures.Groups(repeat.Report) {
			i := slices.IndexFunc(pools, func(p *pool) bool { return p.Phase == g.Phase && p.Spared == g.Spared })
			if i < 0 {
				i, pools = len(pools), append(pools, &pool{Pooled: Pooled{Phase: g.Phase, Spared: g.Spared}})
			}
			if committee := repeat.Report.Oracle; committee != nil {
				pools[i].FormulaBytes = committee.FormulaBytes
			}
			if j := findTrials(repeat.Trials, g.Phase, g.Spared); j >= 0 {
				pools[i].add(g.Figures, repeat.Trials[j])
				pools[i].regions.add(g.Cohorts(figures.ByRegion))
				pools[i].classes.add(g.Cohorts(figures.ByClass))
			}
		}
	}
	pooled := make([]Pooled, len(pools))
	for i, p := range pools {
		pooled[i] = p.figures()
	}
	return pooled
}

func (p *pool) add(f report.Figures, t Trials) {
	verdicts := f.Light.Verdicts()
	s := sum{Blocks: f.Blocks, Light: f.Light, Full: f.Full, Bytes: f.Light.DownloadBytes * verdicts, Downloads: verdicts, Scatter: t.Scatter}
	s.Forecast = forecastSum{
		Unknown: verdicts > 0 && f.Detection.Predicted == nil, Why: f.Detection.NoPrediction, Deviations: t.Deviations,
		Certain: t.Certain, Surprises: t.Surprises, Trials: t.ByChance, Rejections: t.Rejections, Expected: t.Expected, Miss: t.Miss,
	}
	if f.Oracle != nil {
		s.Oracle = oracleSum{Oracle: *f.Oracle, Blocks: int64(f.Blocks), Dispersals: int64(f.Blocks)}
		s.Oracle.DispersedBytes *= int64(f.Blocks)
	}
	if r := f.Recovery; r != nil {
		s.Recovery = recoverySum{Blocks: int(t.Recoverable), Recovered: r.Recovered, MostFooled: r.MostFooled, Disclosing: r.Disclosing, NoBound: r.NoBound}
		if t.Guarantee == nil && t.Scatter.Blocks == 0 {
			// An earlier release gave the bound whatever the attack.
			s.Recovery.NoBound = "it may not hold under this attack"
		}
		if r.Needed != nil {
			s.Recovery.Needed = *r.Needed
			s.Recovery.Needed.Mean = math.Round(r.Needed.Mean * float64(r.Needed.Blocks))
		}
		if p.sum.Recovery.Blocks == 0 || t.Guarantee == nil {
			p.trials.Guarantee = t.Guarantee
		}
		p.nodeBound = r.Bound
	}
	p.sum.add(&s)
	if p.Runs++; p.Runs == 1 {
		p.Attacks, p.Draw = t.Attacks, t.Draw
	}
	p.Draw.merge(t.Draw)
	p.trials.Stalled += t.Stalled
	p.trials.Hopeless += t.Hopeless
	for _, moment := range figures.Moments(f.Times) {
		p.Medians.add(moment.Name, moment.P50)
	}
}

// cohortPool is a PooledCohort in a form that adds up.
type cohortPool struct {
	PooledCohort
	sum placeSum
}

type cohortPools []*cohortPool

// add goes by name, since a report leaves out a cohort without nodes. A new one follows its predecessor in the report.
func (all *cohortPools) add(cohorts []report.Cohort) {
	next := 0
	for _, c := range cohorts {
		i := slices.IndexFunc(*all, func(p *cohortPool) bool { return p.Name == c.Name })
		if i < 0 {
			i, *all = next, slices.Insert(*all, next, &cohortPool{PooledCohort: PooledCohort{Name: c.Name}})
		}
		p, verdicts := (*all)[i], c.Light.Verdicts()
		p.Runs++
		p.sum.add(&placeSum{Light: c.Light, Full: c.Full, Bytes: c.Light.DownloadBytes * verdicts, Downloads: verdicts})
		for _, moment := range figures.Moments(c.Times) {
			p.Medians.add(moment.Name, moment.P50)
			p.Tails.add(moment.Name, moment.P99)
		}
		next = i + 1
	}
}

func (all cohortPools) figures() (cohorts []PooledCohort) {
	for _, p := range all {
		p.Light, p.Full, p.DetectionRate = p.sum.Light, p.sum.Full, DetectionRate(p.sum.Light)
		p.Light.DownloadBytes = mean(p.sum.Bytes, p.sum.Downloads)
		cohorts = append(cohorts, p.PooledCohort)
	}
	return cohorts
}

func (p *pool) figures() Pooled {
	f, blocks := p.sum.figures(), int64(p.sum.Blocks)
	p.Blocks, p.Light, p.Full, p.Detection, p.Recovery, p.Oracle = f.Blocks, f.Light, f.Full, f.Detection, f.Recovery, f.Oracle
	p.Regions, p.Classes = p.regions.figures(), p.classes.figures()
	p.Stalling = blockRate(p.trials.Stalled, blocks, new(blockRate(p.trials.Hopeless, blocks, nil).Rate))
	if r := p.sum.Recovery; r.Blocks > 0 {
		if r.NoBound == "" {
			p.Recovery.Bound = p.nodeBound
		}
		p.Recovering = new(blockRate(int64(r.Recovered), int64(r.Blocks), p.trials.Guarantee))
	}
	return p.Pooled
}

func blockRate(blocks, of int64, bound *float64) BlockRate {
	low, high := sampling.Wilson(blocks, of)
	return BlockRate{Blocks: blocks, Of: of, Rate: float64(blocks) / float64(max(of, 1)), Low: low, High: high, Bound: bound}
}
