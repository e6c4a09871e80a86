package collector

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/report"
)

// Report returns the figures of the blocks that have settled.
func (c *Collector) Report() *report.Report {
	c.mu.Lock()
	defer c.mu.Unlock()
	result := &report.Report{Run: c.cfg.Run, Passed: true, Warnings: []string{}, Phases: []report.Phase{}, Traffic: c.traffic(), Overhead: c.overhead()}
	result.Notes = append([]string{}, result.Notes...)
	var all sum
	for _, final := range c.phases {
		p := c.withSettled(final)
		phase := report.Phase{Name: p.Name, Figures: c.figures(&p.Struck), PeersDropped: p.Dropped}
		if p.mixed || p.Spared.Blocks > 0 {
			phase.Honest = new(c.figures(&p.Spared))
		}
		result.Notes = append(result.Notes, c.checkPhase(p, &phase)...)
		result.Passed = result.Passed && !slices.ContainsFunc(phase.Expectations, func(c report.Check) bool { return !c.Held })
		result.Phases = append(result.Phases, phase)
		add(&all, &p.Struck)
		add(&all, &p.Spared)
	}
	for _, note := range []string{all.Held.note(), all.Races.note(c.cfg.Repeats)} {
		if note != "" {
			result.Notes = append(result.Notes, note)
		}
	}
	if all.Lagging > 0 {
		result.Passed = false
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"this machine could not keep up with the clock on %d blocks; %d late verdicts count as undecided. "+
				"Use fewer nodes, a longer timing.block_time and timing.sample_timeout, or pcmtnet run --engine sim", all.Lagging, all.Light.Late))
	}
	return result
}

// withSettled adds to a phase's final blocks those that have settled but may still change.
func (c *Collector) withSettled(final *phase) *phase {
	p := &phase{Name: final.Name, expect: final.expect, mixed: final.mixed, Dropped: final.Dropped}
	add(&p.Struck, &final.Struck)
	add(&p.Spared, &final.Spared)
	for _, slot := range c.slots() {
		if t := c.open[slot]; t.truth != nil && t.truth.Phase == p.Name && c.settled(t) {
			add(p.sumFor(t.truth), c.sum(t))
		}
	}
	return p
}

func (c *Collector) figures(s *sum) report.Figures {
	f := s.figures()
	f.Regions, f.Classes = s.Places.cohorts(c.cfg.Places)
	if f.Recovery != nil && f.Recovery.NoBound == "" {
		f.Recovery.Bound, f.Recovery.NoBound = c.bound()
	}
	return f
}

// Progress is a brief look at a run: its settled blocks, and the phase of the latest of them.
type Progress struct {
	Settled int
	Phase   string
	// Rejected includes the FalseAlarms.
	Rejected, FalseAlarms int64
	Verdicts              int64
}

// Progress returns how far the run has come.
func (c *Collector) Progress() Progress {
	c.mu.Lock()
	defer c.mu.Unlock()
	var progress Progress
	for _, final := range c.phases {
		p := c.withSettled(final)
		light := p.Struck.Light
		if blocks := p.Struck.Blocks + p.Spared.Blocks; blocks > 0 {
			progress = Progress{Settled: progress.Settled + blocks, Phase: p.Name, Rejected: light.Rejected, FalseAlarms: light.FalseAlarms, Verdicts: light.Verdicts()}
		}
	}
	return progress
}

// Block is one block's truth and figures.
type Block struct {
	Truth
	report.Figures
	// Settled says that its verdicts are in or overdue, so that the report counts it.
	Settled bool `json:"settled"`

	sum *sum
}

// Blocks returns the blocks that are not final yet, oldest first: at least those of the history.
func (c *Collector) Blocks() []Block {
	c.mu.Lock()
	defer c.mu.Unlock()
	var blocks []Block
	for _, slot := range c.slots() {
		if t := c.open[slot]; t.truth != nil {
			blocks = append(blocks, c.block(t))
		}
	}
	return blocks
}

func (c *Collector) block(t *openBlock) Block { return c.sum(t).block(t.truth, c.settled(t)) }

// Detail is a block symbol by symbol.
type Detail struct {
	Block
	// Sampled lists the base positions that some light node drew.
	Sampled []int
	// StalledOn is the layer of the stall that got furthest, or 0, and Missing its unknown positions.
	StalledOn int
	Missing   []int
	// Groups is nil on other routes than custody.
	Groups []Group
}

// Detail returns one of Blocks.
func (c *Collector) Detail(slot uint64) (Detail, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := c.open[slot]
	if t == nil || t.truth == nil {
		return Detail{}, false
	}
	detail := Detail{Block: c.block(t), Groups: c.groups(t)}
	if detail.Full.Stalled > 0 {
		detail.StalledOn, detail.Missing = t.stall.Layer, t.stall.Missing
	}
	for position, first := range t.draws {
		if first != Undrawn {
			detail.Sampled = append(detail.Sampled, position)
		}
	}
	return detail, true
}
