package plan

import (
	"math"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/report"
)

// ScriptedBlock is what the script asks of one block.
type ScriptedBlock struct {
	Phase *scenario.Phase
	// PhaseIndex, and Index within the phase, count from 0.
	PhaseIndex, Index int
	// Spared marks a block that the phase's share leaves honest.
	Spared bool
	// Extends marks one that is built honestly on the phase's first.
	Extends bool
}

// Attacks returns the attacks on the block.
func (t ScriptedBlock) Attacks() []scenario.Attack {
	if t.Spared {
		return nil
	}
	if t.Extends {
		return t.Phase.Extension()
	}
	return t.Phase.Attacks
}

// Last reports whether the block ends its phase.
func (t ScriptedBlock) Last() bool { return t.Index == t.Phase.Blocks-1 }

// Blocks counts the blocks of all phases.
func (p *Plan) Blocks() (blocks int) {
	for _, phase := range p.Scenario.Phases {
		blocks += phase.Blocks
	}
	return blocks
}

// Block returns the block at an index from 0. Past the last block the script starts over.
func (p *Plan) Block(index uint64) ScriptedBlock {
	block, i := int(index%uint64(p.Blocks())), 0
	for ; block >= p.Scenario.Phases[i].Blocks; i++ {
		block -= p.Scenario.Phases[i].Blocks
	}
	phase := &p.Scenario.Phases[i]
	// The struck blocks are spread evenly, so that their number is exact.
	struck := Struck(phase)
	spared := len(phase.Attacks) > 0 && (block+1)*struck/phase.Blocks == block*struck/phase.Blocks
	return ScriptedBlock{Phase: phase, PhaseIndex: i, Index: block, Spared: spared, Extends: block > 0 && phase.Extension() != nil}
}

// Struck counts the blocks of a phase that its attacks strike.
func Struck(phase *scenario.Phase) int { return int(math.Round(phase.Share * float64(phase.Blocks))) }

// LightNodes counts the light nodes, those that join included.
func (p *Plan) LightNodes() int { return p.Scenario.LightNodesAfter(len(p.Scenario.Phases)) }

// Nodes counts the honest nodes of a role that are there from the start.
func (p *Plan) Nodes(role report.Role) int {
	switch {
	case role == report.Producer, role == report.Ledger && p.SideChain():
		return 1
	case role == report.FullNode:
		return p.Scenario.Nodes.Full
	case role == report.LightNode:
		return p.Scenario.Nodes.Light
	case role == report.OracleNode && p.SideChain():
		return p.Scenario.Oracle.Nodes
	}
	return 0
}

// OracleNodes counts the committee, and is 0 without one.
func (p *Plan) OracleNodes() int { return p.Nodes(report.OracleNode) }

// Samplers counts the nodes that get Sampling.Count symbols of each block: light nodes, or oracle nodes.
func (p *Plan) Samplers() int { return p.LightNodes() + p.OracleNodes() }

// FullLinks is how many full nodes each of them dials. An oracle node dials all.
func (p *Plan) FullLinks() int {
	if p.SideChain() {
		return p.Scenario.Nodes.Full
	}
	if full := p.Scenario.Nodes.Full; p.Flat() {
		// That is left to chance, and this is the mean, rounded up.
		return min(full, 1+p.Peers()*full/(full+p.Scenario.Nodes.Light+1))
	}
	return min(p.Scenario.Network.Topology.FullLinks, p.Scenario.Nodes.Full)
}

// Unlinked reports whether light nodes have no full node, to get proofs and samples from or to forward samples to.
func (p *Plan) Unlinked() bool { return p.FullLinks() == 0 && !p.Setting.Processes }
