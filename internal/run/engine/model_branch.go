package engine

import (
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
)

// follow corrects the tally of an honest block on a branch, for nodes that do with it what they did with the first.
func follow(tally, first *collector.Tally) {
	rejected := first.Rejections()
	tally.Reject(node.Ancestor, rejected)
	tally.Accepted -= rejected
	tally.Full.Orphaned = first.Full.Stalled + first.Full.Fraud
	for place, part := range tally.Places {
		follow(part, first.Places[place])
	}
}

// parentFor returns the block that the next builds on, and the first of its branch if it extends one. Either may be nil.
func (m *modelRun) parentFor(block plan.ScriptedBlock) (parent, first *modelResult) {
	if block.Extends && m.first != nil {
		return m.last, m.first
	}
	return m.tip, nil
}

// advance makes a block the end of its branch, or of the honest chain unless it is a dead end.
func (m *modelRun) advance(struck *effects.Effects, result, first *modelResult) {
	m.last = result
	m.first = first
	switch {
	case struck.BeginsBranch():
		m.first = result
	case first == nil && !struck.DeadEnd():
		m.tip = result
	}
}

// judge takes a block whose first, if it has one, is done.
func (m *modelRun) judge(truth collector.Truth, tally collector.Tally, first *modelResult) collector.Judged {
	if first == nil {
		return m.Collector.Judge(truth, tally, nil)
	}
	truth.Branch = first.judged.Truth.Slot
	if m.Plan.Scenario.Chain.Follow {
		follow(&tally, &first.tally)
	}
	return m.Collector.Judge(truth, tally, &first.judged)
}
