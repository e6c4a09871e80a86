package plan

import (
	"cmp"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/report"
)

const usualDepth = 1024

// Follow is that of the genesis, or nil.
func (p *Plan) Follow() *chain.Follow {
	asked := p.Scenario.Chain
	if !asked.Follow {
		return nil
	}
	return &chain.Follow{Depth: cmp.Or(asked.Depth, max(usualDepth, p.depthNeeded()))}
}

// depthNeeded lets a node that has followed any of the script's branches return to the block that it left.
func (p *Plan) depthNeeded() int {
	phases := p.Scenario.Phases
	if !p.Setting.Watched {
		// Nothing comes after the last, unless the script can loop.
		phases = phases[:len(phases)-1]
	}
	longest := 1 // a dead end
	for i := range phases {
		if phases[i].Extension() != nil {
			longest = max(longest, phases[i].Blocks)
		}
	}
	return longest + 1
}

// Forgetful reports whether a node that has followed a branch may no longer know the block that the producer returns to.
func (p *Plan) Forgetful() bool {
	follow := p.Follow()
	return follow != nil && follow.Depth < p.depthNeeded()
}

func (p *Plan) warnOfDepth() error {
	if p.Forgetful() {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"chain.depth is below %d, so a node that follows a branch may reject the honest blocks after it", p.depthNeeded()))
	}
	return nil
}

func (p *Plan) fitsChain(genesis chain.Genesis) bool {
	asked := p.Scenario.Chain
	return asked.Follow == (genesis.Follow != nil) && asked.Retry == genesis.Timing.Retry && (asked.Depth == 0 || asked.Depth == genesis.Follow.Depth)
}

// reportedChain is nil where each block is a trial of its own.
func (p *Plan) reportedChain() *report.Chain {
	asked := p.Scenario.Chain
	if !asked.Follow && asked.Retry == 0 {
		return nil
	}
	return &report.Chain{Follow: asked.Follow, Retry: asked.Retry.Seconds()}
}
