package collector

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Trials is what pooling needs of one Group besides its Figures. Full nodes share
// their symbols and so their fate: the trials of stalling and recovery are blocks.
type Trials struct {
	Phase  string `json:"phase"`
	Spared bool   `json:"spared"`
	// Stalled counts the blocks on which a full node stalled, and none decoded or proved fraud.
	Stalled int64 `json:"stalled"`
	// Hopeless counts those that lacked more base symbols than the layer has parity.
	Hopeless int64 `json:"hopeless"`
	// Recoverable counts the blocks that only light nodes' samples could complete.
	Recoverable int64 `json:"recoverable"`
	// Guarantee is the least odds of recovering one, if light nodes got all that they asked for.
	Guarantee *float64 `json:"guarantee"`
	// These are the fields of a forecastSum.
	Certain    float64 `json:"certain"`
	Surprises  int64   `json:"surprises"`
	ByChance   int64   `json:"by_chance"`
	Rejections int64   `json:"rejections"`
	Expected   float64 `json:"expected"`
	Deviations int64   `json:"deviations,omitempty"`
	Scatter    Scatter `json:"scatter,omitzero"`
}

// TrialCounter makes the Trials of one run from its blocks.
type TrialCounter struct {
	Scenario *scenario.Scenario
	Layout   scheme.Layout
	Sampling sampling.Plan
	Trials   []Trials
}

// Add counts a final block.
func (c *TrialCounter) Add(b Block) {
	i := findTrials(c.Trials, b.Phase, b.Spared)
	if i < 0 {
		i, c.Trials = len(c.Trials), append(c.Trials, Trials{Phase: b.Phase, Spared: b.Spared})
	}
	t := &c.Trials[i]
	if b.Full.Stalled > 0 && rebuilt(b.Full)+b.Full.Fraud == 0 {
		t.Stalled++
	}
	if c.hopeless(&b.Truth) {
		t.Hopeless++
	}
	if b.Recoverable {
		if t.Recoverable++; b.sum.Recovery.NoBound != "" || !b.Punctual {
			t.Guarantee = nil
		} else if t.Recoverable == 1 {
			t.Guarantee = c.guarantee(b.Phase)
		}
	}
	f := b.sum.Forecast
	t.Certain, t.Surprises, t.Deviations = t.Certain+f.Certain, t.Surprises+f.Surprises, t.Deviations+f.Deviations
	t.ByChance, t.Rejections, t.Expected = t.ByChance+f.Trials, t.Rejections+f.Rejections, t.Expected+f.Expected
	t.Scatter.add(b.sum.Scatter)
}

func findTrials(all []Trials, phase string, spared bool) int {
	return slices.IndexFunc(all, func(t Trials) bool { return t.Phase == phase && t.Spared == spared })
}

func (c *TrialCounter) hopeless(truth *Truth) bool {
	base, lost := scheme.Base(c.Layout), 0
	refused := sets.Of(truth.Refused, base.N)
	for _, symbol := range truth.Hidden {
		if symbol < base.N && refused[symbol] {
			lost++
		}
	}
	return truth.Forecast == ByDraw && lost > base.N-base.K
}

// guarantee counts only the light nodes that are there when the phase begins.
func (c *TrialCounter) guarantee(phase string) *float64 {
	nodes := c.Scenario.Nodes.Light
	for _, earlier := range c.Scenario.Phases {
		if earlier.Name == phase {
			break
		}
		nodes += earlier.Join.Light
	}
	floor, exact := scheme.Floor(c.Layout)
	if odds := sampling.RecoveryOdds(c.Sampling, floor, nodes); exact && !math.IsNaN(odds) {
		return &odds
	}
	return nil
}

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
	Medians []Medians `json:"median_times,omitempty"`
	// Oracle and FormulaBytes are a side chain's.
	Oracle       *report.Oracle `json:"oracle,omitempty"`
	FormulaBytes *int64         `json:"formula_bytes,omitempty"`
}

// Figures returns those that a single run has too.
func (p Pooled) Figures() *report.Figures {
	return &report.Figures{Blocks: p.Blocks, Light: p.Light, Full: p.Full, Detection: p.Detection, Recovery: p.Recovery, Oracle: p.Oracle}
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

// Medians describes the runs' median times to a moment, in milliseconds. Percentiles do not pool.
type Medians struct {
	Moment string  `json:"moment"`
	Min    float64 `json:"min_ms"`
	Mean   float64 `json:"mean_ms"`
	Max    float64 `json:"max_ms"`
	Runs   int     `json:"runs"`
}

// pool is a Pooled in a form that adds up.
type pool struct {
	Pooled
	sum       sum
	trials    Trials
	nodeBound *int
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
		Certain: t.Certain, Surprises: t.Surprises, Trials: t.ByChance, Rejections: t.Rejections, Expected: t.Expected,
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
	p.Runs++
	p.trials.Stalled += t.Stalled
	p.trials.Hopeless += t.Hopeless
	for _, moment := range figures.Moments(f.Times) {
		p.addMedian(moment)
	}
}

func (p *pool) addMedian(moment figures.Moment) {
	i := slices.IndexFunc(p.Medians, func(m Medians) bool { return m.Moment == moment.Name })
	if i < 0 {
		i, p.Medians = len(p.Medians), append(p.Medians, Medians{Moment: moment.Name, Min: moment.P50})
	}
	m := &p.Medians[i]
	m.Runs++
	m.Min, m.Max, m.Mean = min(m.Min, moment.P50), max(m.Max, moment.P50), m.Mean+(moment.P50-m.Mean)/float64(m.Runs)
}

func (p *pool) figures() Pooled {
	f, blocks := p.sum.figures(), int64(p.sum.Blocks)
	p.Blocks, p.Light, p.Full, p.Detection, p.Recovery, p.Oracle = f.Blocks, f.Light, f.Full, f.Detection, f.Recovery, f.Oracle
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
