package director

import (
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// branch is the blocks that are built on a dead end.
type branch struct {
	// first is the slot of that one, and 0 while there is no branch.
	first uint64
	tip   *chain.Header
}

// parentOf returns what a block builds on, and the first slot of its branch if it extends one.
func (d *Director) parentOf(block plan.ScriptedBlock) (parent *chain.Header, first uint64) {
	if block.Extends && d.branch.first > 0 {
		return d.branch.tip, d.branch.first
	}
	return d.tip, 0
}

// advance makes a block the end of its branch, or of the honest chain unless it is a dead end.
func (d *Director) advance(e *effects.Effects, header *chain.Header, first uint64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.branch = branch{first, header}
	if first == 0 && !e.DeadEnd() {
		d.tip = header
	}
}
