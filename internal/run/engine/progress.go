package engine

import (
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// stage is a part of a run, done in so many steps. Its weight is about what it takes, in blocks.
type stage struct {
	name   string
	weight float64
	steps  int64
	done   atomic.Int64
}

func (s *stage) advance(steps int) { s.done.Add(int64(steps)) }
func (s *stage) finish()           { s.done.Add(s.steps) }

// share is how much of it is done. Restarts and joiners may take more steps than were planned.
func (s *stage) share() float64 {
	if s.steps == 0 {
		return 1
	}
	return min(1, float64(s.done.Load())/float64(s.steps))
}

// work is the stages of a run, in order. Those that an engine lacks have no steps and no weight.
type work struct{ starting, linking, meshing, blocks, stopping *stage }

func (w work) stages() []*stage {
	return []*stage{w.starting, w.linking, w.meshing, w.blocks, w.stopping}
}

// eventsPerBlock is what a light node emits: the header, the samples and the verdict.
const eventsPerBlock = 3

// settlingSteps divide the time that gossip gets to settle.
const settlingSteps = 16

func liveWork(p *plan.Plan, cost hostCost) work {
	samplers := int64(p.Scenario.Nodes.Light + p.OracleNodes())
	hosts := samplers + int64(1+p.Scenario.Nodes.Full)
	var events int64
	for _, phase := range p.Scenario.Phases {
		samplers += int64(phase.Join.Light)
		events += int64(phase.Blocks) * eventsPerBlock * (samplers + int64(p.Scenario.Nodes.Full))
	}
	return work{
		starting: &stage{name: "starting nodes", weight: 0.5, steps: hosts},
		linking:  &stage{name: "linking nodes", weight: cost.linkingBlocks, steps: int64(2 * honestLinks(p, p.Scenario.Nodes.Light))},
		meshing:  &stage{name: "waiting for gossip", weight: 1, steps: settlingSteps},
		blocks:   &stage{weight: float64(p.Blocks()), steps: events},
		stopping: &stage{name: "stopping nodes", weight: 1, steps: 2 * hosts},
	}
}

// stepsPerModelBlock is how finely the model tells of a block.
const stepsPerModelBlock = 1 << 24

func modelWork(p *plan.Plan) work {
	const blocksPerID = 100 // deriving a node's takes as long as so many of its draws
	ids := &stage{name: "making the nodes' ids", steps: int64(identified(p))}
	if ids.steps > 0 {
		ids.weight = blocksPerID
	}
	blocks := &stage{weight: float64(p.Blocks()), steps: int64(p.Blocks()) * stepsPerModelBlock}
	return work{starting: ids, linking: &stage{}, meshing: &stage{}, blocks: blocks, stopping: &stage{}}
}

// Progress is how far a run has come.
type Progress struct {
	// Done runs from 0 to 1, and never falls.
	Done float64
	// Stage says what the run is doing, unless it is playing blocks.
	Stage string
}

// Progress is cheap, and may be called while the run plays.
func (r *Run) Progress() (p Progress) {
	var all float64
	var current *stage
	for _, s := range r.work.stages() {
		p.Done, all = p.Done+s.weight*s.share(), all+s.weight
		if current == nil && s.share() < 1 {
			current = s
		}
	}
	if p.Done /= all; current != nil && (current != r.work.stopping || current.share() > 0) {
		p.Stage = current.name
	}
	return p
}
