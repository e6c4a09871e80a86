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
	// FooledShare and FalseAlarmShare are of each run's verdicts. They have no runs where there are no light nodes.
	FooledShare     Range `json:"fooled_share,omitzero"`
	FalseAlarmShare Range `json:"false_alarm_share,omitzero"`
	// Sampled is nil where light nodes were not timed.
	Sampled *Sampled `json:"sampled_99,omitempty"`
	// Stake is nil unless every run has figures by stake.
	Stake *PooledStake `json:"stake,omitempty"`
}

// Figures returns those that a single run has too.
func (p Pooled) Figures() *report.Figures {
	f := &report.Figures{Blocks: p.Blocks, Light: p.Light, Full: p.Full, Detection: p.Detection, Recovery: p.Recovery, Oracle: p.Oracle}
	if p.Stake != nil {
		f.Stake = &p.Stake.Stake
	}
	return f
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

// Cohort has the mean of the runs' medians and 99th percentiles as its times.
func (p PooledCohort) Cohort() report.Cohort {
	c := report.Cohort{Name: p.Name, Light: p.Light, Full: p.Full}
	for _, t := range figures.CohortTimes {
		if median := p.Medians.Of(t.Name); median.Runs > 0 {
			*t.In(&c.Times) = &report.Percentiles{P50: median.Mean, P99: p.Tails.Of(t.Name).Mean}
		}
	}
	return c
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

// played is one Group of one repeat.
type played struct {
	figures.Group
	trials Trials
	report *report.Report
}

// Pool sums repeats. The last digits depend on their order.
func Pool(repeats []Repeat) (pooled []Pooled) {
	var groups [][]played
	for _, repeat := range repeats {
		for _, g := range figures.Groups(repeat.Report) {
			trials := findTrials(repeat.Trials, g.Phase, g.Spared)
			if trials < 0 {
				continue
			}
			i := slices.IndexFunc(groups, func(runs []played) bool { return runs[0].Phase == g.Phase && runs[0].Spared == g.Spared })
			if i < 0 {
				i, groups = len(groups), append(groups, nil)
			}
			groups[i] = append(groups[i], played{g, repeat.Trials[trials], repeat.Report})
		}
	}
	for _, runs := range groups {
		pooled = append(pooled, poolGroup(runs))
	}
	return pooled
}

func poolGroup(runs []played) Pooled {
	first := runs[0]
	p := Pooled{
		Phase: first.Phase, Spared: first.Spared, Runs: len(runs), Attacks: first.trials.Attacks, Draw: first.trials.Draw,
		Regions: poolCohorts(runs, figures.ByRegion), Classes: poolCohorts(runs, figures.ByClass), Sampled: poolSampled(runs), Stake: poolStake(runs),
	}
	if committee := first.report.Oracle; committee != nil {
		p.FormulaBytes = committee.FormulaBytes
	}
	var total sum
	var stalled, hopeless int64
	var guarantee *float64
	var nodeBound *int
	for _, run := range runs {
		if run.Recovery != nil {
			nodeBound = run.Recovery.Bound
			if total.Recovery.Blocks == 0 || run.trials.Guarantee == nil {
				guarantee = run.trials.Guarantee
			}
		}
		add(&total, run.sum())
		stalled += run.trials.Stalled
		hopeless += run.trials.Hopeless
		p.Draw.merge(run.trials.Draw)
		for _, moment := range figures.Moments(run.Times) {
			p.Medians.add(moment.Name, moment.P50)
		}
		if due := float64(run.Light.Verdicts()); due > 0 {
			p.FooledShare.Add(float64(run.Light.Fooled) / due)
			p.FalseAlarmShare.Add(float64(run.Light.FalseAlarms) / due)
		}
	}
	f := total.figures()
	blocks := int64(total.Blocks)
	p.Blocks, p.Light, p.Full, p.Detection, p.Recovery, p.Oracle = f.Blocks, f.Light, f.Full, f.Detection, f.Recovery, f.Oracle
	p.Stalling = NewBlockRate(stalled, blocks, new(float64(hopeless)/float64(blocks)))
	if r := total.Recovery; r.Blocks > 0 {
		if r.NoBound == "" {
			p.Recovery.Bound = nodeBound
		}
		p.Recovering = new(NewBlockRate(int64(r.Recovered), int64(r.Blocks), guarantee))
	}
	return p
}

// sum recovers what the run's figures were made of, which a sweep does not store.
func (run played) sum() *sum {
	t := run.trials
	blocks := int64(run.Blocks)
	s := &sum{Blocks: run.Blocks, verdictSum: verdictsOf(run.Light, run.Full), Scatter: t.Scatter, Forecast: forecastSum{
		Unknown: run.Light.Verdicts() > 0 && run.Detection.Predicted == nil, Why: run.Detection.NoPrediction, foreseen: foreseen(t.loggedForeseen),
	}}
	if run.Oracle != nil {
		s.Oracle = oracleSum{Oracle: *run.Oracle, Blocks: blocks, Dispersals: blocks}
		s.Oracle.DispersedBytes *= blocks
	}
	if r := run.Recovery; r != nil {
		s.Recovery = recoverySum{Blocks: int(t.Recoverable), Recovered: r.Recovered, MostFooled: most(r.MostFooled), Disclosing: r.Disclosing, NoBound: r.NoBound}
		if t.Guarantee == nil && t.Scatter.Blocks == 0 {
			// An earlier release gave the bound whatever the attack.
			s.Recovery.NoBound = "it may not hold under this attack"
		}
		if r.Needed != nil {
			s.Recovery.Needed = *r.Needed
			s.Recovery.Needed.Mean = math.Round(r.Needed.Mean * float64(r.Needed.Blocks))
		}
	}
	return s
}

// verdictsOf weighs a mean download by the verdicts.
func verdictsOf(light report.Light, full report.Full) verdictSum {
	return verdictSum{light, full, light.DownloadBytes * light.Verdicts(), light.Verdicts()}
}

// poolCohorts goes by name, since a report leaves out a cohort without nodes. A new one follows its predecessor in the report.
func poolCohorts(runs []played, by figures.Split) (all []PooledCohort) {
	var sums []verdictSum
	for _, run := range runs {
		next := 0
		for _, c := range run.Cohorts(by) {
			i := slices.IndexFunc(all, func(p PooledCohort) bool { return p.Name == c.Name })
			if i < 0 {
				i = next
				all = slices.Insert(all, i, PooledCohort{Name: c.Name})
				sums = slices.Insert(sums, i, verdictSum{})
			}
			add(&sums[i], new(verdictsOf(c.Light, c.Full)))
			p := &all[i]
			p.Runs++
			p.Light, p.Full, p.DetectionRate = sums[i].light(), sums[i].Full, DetectionRate(sums[i].Light)
			for _, moment := range figures.Moments(c.Times) {
				p.Medians.add(moment.Name, moment.P50)
				p.Tails.add(moment.Name, moment.P99)
			}
			next = i + 1
		}
	}
	return all
}

// NewBlockRate is that of so many blocks out of all.
func NewBlockRate(blocks, of int64, bound *float64) BlockRate {
	low, high := sampling.Wilson(blocks, of)
	return BlockRate{Blocks: blocks, Of: of, Rate: float64(blocks) / float64(max(of, 1)), Low: low, High: high, Bound: bound}
}
