package engine

import (
	"fmt"
	"math"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

// What the parts of a run take that no count of nodes or blocks shows, as measured on two cores.
const (
	secondsPerHeartbeat = 40e-6
	// secondsPerMesh is what each group that a node keeps adds to that.
	secondsPerMesh    = 6e-6
	secondsPerRestart = 1e-3
	// A stopped node's timers keep some of its memory for up to lingerTime.
	bytesPerRestart = 2e3
	lingerTime      = time.Minute
	bytesPerStep    = 300
)

const day = 24 * 60 * 60

// A run whose extras take longer than these, in seconds, gets a note or is refused.
const (
	notedEffort   = 5 * 60
	refusedChurn  = 60 * 60
	refusedEffort = day
)

// churning is the work of one churn event.
type churning struct {
	key              string
	restarts, memory float64
}

func churnings(p *plan.Plan) (all []churning) {
	for i := range p.Scenario.Phases {
		phase := &p.Scenario.Phases[i]
		for j, e := range phase.Events {
			if e.Churn != nil {
				start, end := p.Span(phase, e)
				every, down := p.ChurnRound(e.Churn, p.Scenario.LightNodesAfter(i))
				restarts := func(d time.Duration) float64 { return math.Ceil(float64(d)/float64(every)) * float64(down) }
				memory := bytesPerRestart*restarts(min(end-start, lingerTime)) + bytesPerStep*restarts(end-start)
				all = append(all, churning{fmt.Sprintf("phases[%d].events[%d].churn", i, j), restarts(end - start), memory})
			}
		}
	}
	return all
}

func churnMemory(p *plan.Plan) (most float64) {
	for _, c := range churnings(p) {
		most = max(most, c.memory)
	}
	return most
}

// checkEffort refuses a run that looks small and would never end, or would exhaust memory.
func checkEffort(p *plan.Plan, cost hostCost) error {
	var effort float64
	for _, c := range churnings(p) {
		effort += cost.pace * secondsPerRestart * c.restarts
		if machine := MachineMemory(); c.memory > float64(machine) || effort > refusedChurn {
			return p.Scenario.Errorf(c.key, "it restarts nodes %.3g times, which takes about %s and %s of memory, and the machine has %s; "+
				"make every longer, or the event shorter", c.restarts, estimate(effort), units.RoundSize(int64(min(c.memory, 1e18))), units.RoundSize(machine))
		}
	}
	length := runLength(p)
	if !p.Setting.RealClock {
		beats := length / min(p.Heartbeat(), time.Minute).Seconds()
		effort += cost.pace * secondsPerHeartbeat * beats * float64(1+p.Scenario.Nodes.Full+p.Samplers())
		if p.Estimate.GossipedBytes > 0 {
			beats = length / min(p.TopicsHeartbeat(), time.Minute).Seconds()
			effort += cost.pace * secondsPerMesh * beats * keptGroups(p)
		}
	}
	// A Duration holds 292 years, and a virtual clock less.
	const longestRun = 100 * 365 * day
	if effort > refusedEffort || length > longestRun {
		return p.Scenario.Errorf("phases", "they last %s on the network's clock, and keeping the nodes up for that takes about %s; "+
			"use --engine model, fewer nodes, or a shorter run", estimate(length), estimate(max(effort, length*secondsPerHeartbeat)))
	}
	effort += gossipEffort(p, cost)
	if effort > notedEffort {
		p.Notes = append(p.Notes, fmt.Sprintf("the run lasts %s on the network's clock, and takes %s or more", estimate(length), estimate(effort)))
	}
	return nil
}

// keptGroups sums the groups of all nodes.
func keptGroups(p *plan.Plan) float64 {
	return float64(p.Scenario.Nodes.Full*p.Custody.Groups + p.Subscriptions())
}

// gossipEffort is what spreading the groups of all blocks takes, in seconds.
func gossipEffort(p *plan.Plan, cost hostCost) float64 {
	// This is for one group and one node that keeps it, with all copies and offers.
	const secondsPerGroup = 700e-6
	if p.Estimate.GossipedBytes == 0 {
		return 0
	}
	return cost.pace * secondsPerGroup * keptGroups(p) * float64(p.Blocks())
}

// runLength is the least time that the phases take on the network's clock, in seconds.
func runLength(p *plan.Plan) (seconds float64) {
	for i := range p.Scenario.Phases {
		phase := &p.Scenario.Phases[i]
		length := float64(phase.Blocks-1)*p.Timing.BlockTime.Seconds() + (p.VerdictTime() + wire.OverturnTime(p.Timing)).Seconds()
		for _, e := range phase.Events {
			length = max(length, (e.At + e.For).Seconds())
		}
		seconds += length
	}
	return seconds
}

func estimate(seconds float64) string {
	if seconds >= 10*day {
		return fmt.Sprintf("%.0f days", seconds/day)
	}
	return units.RoundDuration(time.Duration(seconds * float64(time.Second)))
}
