package plan

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

const (
	minHistory     = 16
	watchedHistory = 64
	// mostChurn bounds the rounds times nodes that planning follows one by one.
	mostChurn = 10_000_000
)

// Outage is when a node is away, counted from its phase's first block.
type Outage struct{ Start, End time.Duration }

// chooseHistory covers the longest outage. An event without `for` lasts the whole phase, so nodes that
// it keeps away need all of that phase's blocks, and memory grows with them.
func (p *Plan) chooseHistory() {
	if p.History = p.Scenario.Timing.History; p.History > 0 {
		return
	}
	p.History = minHistory
	if p.Setting.Watched {
		p.History = watchedHistory
	}
	for i := range p.Scenario.Phases {
		if behind := p.farthestBehind(&p.Scenario.Phases[i], p.Scenario.LightNodesAfter(i)); behind > 0 {
			p.History = max(p.History, behind+minHistory)
		}
	}
}

// farthestBehind is how many of a phase's blocks a node that joins or comes back must still find.
// The phase begins with so many light nodes.
func (p *Plan) farthestBehind(phase *scenario.Phase, nodes int) int {
	switch {
	case phase.Join.Light > 0:
		return phase.Blocks
	case len(phase.Events) == 0:
		return 0
	}
	// Any node may wait for one that is away, so all share the outages that are not churn's.
	var shared []Outage
	churned := map[int][]Outage{}
	for _, e := range phase.Events {
		start, end := p.Span(phase, e)
		if e.HalfOpen != nil {
			// By then every dead link has been found, and dialled again.
			end = min(end, start+wire.RoutineTime(p.Timing)+2*max(p.Timing.SampleTimeout, p.RejoinTime()))
		}
		if e.Churn == nil {
			shared = append(shared, Outage{start, end})
			continue
		}
		if every, _ := p.ChurnRound(e.Churn, nodes); float64((end-start)/every+1)*float64(nodes) > mostChurn {
			return phase.Blocks
		}
		for outage, numbers := range p.ChurnOutages(e.Churn, Outage{start, end}, nodes) {
			for _, number := range numbers {
				churned[number] = append(churned[number], outage)
			}
		}
	}
	b := p.newBacklog(phase)
	worst := b.longest(shared)
	for _, own := range churned {
		worst = max(worst, b.longest(slices.Concat(shared, own)))
	}
	return int(math.Ceil(min(worst, float64(phase.Blocks))))
}

// backlog is a cautious model of the blocks that a node has yet to judge.
type backlog struct {
	blockTime time.Duration
	// resuming is how long a node must be back to judge any block, and turn what each further one takes.
	resuming, turn time.Duration
}

func (p *Plan) newBacklog(phase *scenario.Phase) backlog {
	b := backlog{blockTime: p.Timing.BlockTime, resuming: p.VerdictTime() + p.LinkingTime(), turn: p.Timing.BlockTime}
	// An attacked block may use up its turn.
	if len(phase.Attacks) == 0 {
		trips := 1 + roundTrips(p.SampleBytes())
		b.turn = min(b.turn, time.Duration(2*trips*float64(p.longestDelay()))+p.workTime()+p.Lag())
	}
	return b
}

// longest is the most blocks that are open at a node with these outages.
func (b backlog) longest(outages []Outage) (most float64) {
	slices.SortFunc(outages, func(a, b Outage) int { return cmp.Compare(a.Start, b.Start) })
	blocks := func(d time.Duration) float64 { return float64(d) / float64(b.blockTime) }
	var open float64
	var back time.Duration
	for _, outage := range outages {
		up := max(0, outage.Start-back)
		judged := float64(max(0, up-b.resuming)) / float64(b.turn)
		// The blocks of its last moments are always open when it leaves.
		open = max(open+blocks(up)-judged, blocks(min(up, b.resuming)))
		away := max(0, outage.End-max(outage.Start, back))
		open += blocks(away)
		back = max(back, outage.End)
		most = max(most, open+blocks(b.resuming))
	}
	return most
}

// ChurnRound gives the length of a round of churn, and how many of the light nodes are down in it.
func (p *Plan) ChurnRound(churn *scenario.Churn, nodes int) (every time.Duration, down int) {
	return cmp.Or(churn.Every, 2*p.Timing.BlockTime), max(1, int(math.Round(churn.Share*float64(nodes))))
}

// ChurnOutages yields each round of a churn that has this span, with the numbers of the nodes that are down.
func (p *Plan) ChurnOutages(churn *scenario.Churn, span Outage, nodes int) iter.Seq2[Outage, []int] {
	every, down := p.ChurnRound(churn, nodes)
	return func(yield func(Outage, []int) bool) {
		for at := span.Start; at < span.End; at += every {
			numbers := p.Random(Churn, uint64(at)).Perm(nodes)
			if !yield(Outage{at, min(at+every, span.End)}, numbers[:min(down, nodes)]) {
				return
			}
		}
	}
}
