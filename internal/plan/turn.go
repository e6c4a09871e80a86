package plan

import (
	"math"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

// Turn is what the script asks of one block.
type Turn struct {
	Phase *scenario.Phase
	// PhaseIndex and Block count from 0.
	PhaseIndex, Block int
	// Spared marks a block that the phase's share leaves honest.
	Spared bool
}

// Attacks returns the attacks on the turn's block.
func (t Turn) Attacks() []scenario.Attack {
	if t.Spared {
		return nil
	}
	return t.Phase.Attacks
}

// Last reports whether the turn ends its phase.
func (t Turn) Last() bool { return t.Block == t.Phase.Blocks-1 }

// Blocks counts the blocks of all phases.
func (p *Plan) Blocks() (blocks int) {
	for _, phase := range p.Scenario.Phases {
		blocks += phase.Blocks
	}
	return blocks
}

// Turn returns the turn at an index from 0. Past the last block the script starts over.
func (p *Plan) Turn(index uint64) Turn {
	block, i := int(index%uint64(p.Blocks())), 0
	for ; block >= p.Scenario.Phases[i].Blocks; i++ {
		block -= p.Scenario.Phases[i].Blocks
	}
	phase := &p.Scenario.Phases[i]
	// The struck blocks are spread evenly, so that their number is exact.
	struck := Struck(phase)
	spared := len(phase.Attacks) > 0 && (block+1)*struck/phase.Blocks == block*struck/phase.Blocks
	return Turn{Phase: phase, PhaseIndex: i, Block: block, Spared: spared}
}

// Struck counts the blocks of a phase that its attacks strike.
func Struck(phase *scenario.Phase) int { return int(math.Round(phase.Share * float64(phase.Blocks))) }

// LightNodes counts the light nodes, those that join included.
func (p *Plan) LightNodes() int {
	nodes := p.Scenario.Nodes.Light
	for _, phase := range p.Scenario.Phases {
		nodes += phase.Join.Light
	}
	return nodes
}

// FullLinks is how many full nodes each light node dials. An oracle node dials all.
func (p *Plan) FullLinks() int {
	if p.Scenario.Oracle != nil {
		return p.Scenario.Nodes.Full
	}
	return min(p.Scenario.Network.Topology.FullLinks, p.Scenario.Nodes.Full)
}

// Unlinked reports whether light nodes have no full node, to get proofs and samples from or to forward samples to.
func (p *Plan) Unlinked() bool { return p.FullLinks() == 0 && !p.Setting.Processes }
