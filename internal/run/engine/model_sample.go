package engine

import (
	"context"
	"crypto/sha256"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// nodesPerCore is the least work that is worth a goroutine.
const nodesPerCore = 1 << 12

// sampled is what the light nodes got from the producer.
type sampled struct {
	// kinds counts the nodes, and as rejections those that lack more positions than they tolerate.
	kinds map[nodeKind]collector.Verdicts
	// served marks the positions that some node got, and draws who drew them first.
	served []bool
	draws  collector.Draws
	// strata has those of each range of nodes that draw alike.
	strata []strata
}

// nodeKind is what a report tells light nodes apart by.
type nodeKind struct {
	place collector.Place
	// span is the index of its range of nodes that draw alike.
	span int
	// unserved and refused are those of a collector.Prospect.
	unserved bool
	refused  int
}

func (s *sampled) count(kind nodeKind, v collector.Verdicts) {
	s.kinds[kind] = collector.Verdicts{All: s.kinds[kind].All + v.All, Rejected: s.kinds[kind].Rejected + v.Rejected}
}

// kindOf is for a node with so many refused positions.
func (b *modelBlock) kindOf(node, refused int) (kind nodeKind) {
	if b.placed {
		kind.place = b.plan.Place(report.LightNode, node)
	}
	if b.plan.PublicDraws() {
		kind.refused = refused
		kind.span = b.plan.RangeOf(node)
	}
	if b.plan.Relayed() {
		_, linked := b.plan.Accomplice(node, b.effects.Accomplices())
		kind.unserved = !linked
	}
	return kind
}

// judge is for a node that lacks so many positions.
func (b *modelBlock) judge(lacking int) collector.Verdicts {
	if lacking > b.plan.Sampling.Tolerate {
		return collector.Verdicts{All: 1, Rejected: 1}
	}
	return collector.Verdicts{All: 1}
}

// answer is a request, the positions in its reply, and those of them that verify.
type answer struct {
	asked, sent, got []int
	// unanswered says that there was no such reply, so that only a decoded block helps.
	unanswered bool
}

func (b *modelBlock) newSampled() *sampled {
	positions := b.plan.Sampling.Positions
	s := &sampled{served: make([]bool, positions), draws: collector.NewDraws(positions), kinds: map[nodeKind]collector.Verdicts{}}
	for range b.spans() {
		s.strata = append(s.strata, strata{})
	}
	return s
}

// spans lists the ranges of nodes that draw alike. Some may have yet to join.
func (b *modelBlock) spans() []plan.KeeperRange {
	if b.plan.PublicDraws() {
		return b.plan.KeeperRanges
	}
	return []plan.KeeperRange{{Keeping: b.plan.Keepings[0], End: b.nodes}}
}

// eachDraw visits the draws of some nodes, unordered and in a reused buffer, until the run is interrupted.
func (b *modelBlock) eachDraw(first, end int, visit func(node int, positions []int)) {
	drawer := sampling.NewDrawer(b.plan.Sampling.Plan)
	var stream rand.PCG
	for node := first; node < end; node++ {
		if node%nodesPerCore == 0 && b.ctx.Err() != nil {
			return
		}
		if (node-first+1)%nodesPerCore == 0 {
			b.advance(float64(nodesPerCore) / float64(b.nodes*b.passes()))
		}
		stream = sampling.Stream(b.plan.Seed, uint64(node), b.slot)
		if len(b.ids) == 0 {
			visit(node, drawer.Draw(&stream))
			continue
		}
		k := b.plan.KeepingOf(node)
		positions := k.Strategy.Choose(k.Sampling.Task(b.ids[node], &stream))
		if positions == nil {
			return // the strategy has failed, and the run with it
		}
		visit(node, positions)
	}
}

// passes is how often each node's draw is made.
func (b *modelBlock) passes() int {
	if b.exposure.Disclosing && b.plan.Scenario.Sampling.Unlinkable {
		return 2
	}
	return 1
}

// identified counts the light nodes whose ids the model needs. Uniform draws do without,
// and deriving one takes longer than many of them.
func identified(p *plan.Plan) int {
	if p.Scenario.Sampling.Strategy.Custom() == "" {
		return 0
	}
	return p.LightNodes()
}

// lightNodeIDs gives the ids that the light nodes would have on the other engines.
func lightNodeIDs(ctx context.Context, r *Run) [][sha256.Size]byte {
	p := r.Plan
	ids := make([][sha256.Size]byte, identified(p))
	parallel.Each(len(ids), plan.BytesPerID, func(number int) {
		if ctx.Err() == nil {
			ids[number] = p.LightID(number)
			r.work.starting.advance(1)
		}
	})
	return ids
}

func (b *modelBlock) sample() *sampled {
	disclosure := b.effects.NewDisclosure()
	switch {
	case disclosure == nil:
		return b.sampleInParallel()
	case b.plan.Scenario.Sampling.Unlinkable:
		return b.sampleInOrder(b.unlinkable(disclosure))
	}
	return b.sampleInOrder(disclosure.Answer)
}

// sampleInParallel is for a producer that treats all nodes alike.
func (b *modelBlock) sampleInParallel() *sampled {
	parts := make([]*sampled, min(runtime.GOMAXPROCS(0), 1+b.nodes/nodesPerCore))
	var workers sync.WaitGroup
	for i := 1; i < len(parts); i++ {
		workers.Go(func() { parts[i] = b.samplePart(b.nodes*i/len(parts), b.nodes*(i+1)/len(parts)) })
	}
	total := b.samplePart(0, b.nodes/len(parts))
	workers.Wait()
	for _, part := range parts[1:] {
		for kind, counted := range part.kinds {
			total.count(kind, counted)
		}
		for span, strata := range part.strata {
			for _, stratum := range strata {
				for _, a := range stratum.answers {
					total.strata[span].note(a)
				}
			}
		}
		for position, first := range part.draws {
			total.draws[position] = min(total.draws[position], first)
		}
	}
	for position, refused := range b.exposure.Refused {
		total.served[position] = total.draws[position] != collector.Undrawn && !refused
	}
	return total
}

func (b *modelBlock) samplePart(first, end int) *sampled {
	part, refused := b.newSampled(), b.exposure.Refused
	p := b.plan
	spans := b.spans()
	draws, tolerate := part.draws, p.Sampling.Tolerate
	// Most runs have one kind of node, and are spared a map for each.
	alike, all := !b.placed && !p.PublicDraws() && !p.Relayed(), collector.Verdicts{}
	b.eachDraw(first, end, func(node int, positions []int) {
		if tolerate > 0 && p.Sampling.Replacement {
			positions = distinct(positions)
		}
		lacking := 0
		for _, position := range positions {
			if draws[position] = min(draws[position], node); refused[position] {
				lacking++
			}
		}
		var kind nodeKind
		if alike {
			all.All, all.Rejected = all.All+1, all.Rejected+b.judge(lacking).Rejected
		} else {
			if kind = b.kindOf(node, lacking); kind.unserved {
				lacking = len(positions)
			}
			part.count(kind, b.judge(lacking))
		}
		// Nodes that are treated alike differ only by their draws, so the first stand for all.
		if node-spans[kind.span].First < weighedNodes {
			part.strata[kind.span].note(b.firstAnswer(distinct(positions), kind))
		}
	})
	if alike {
		part.count(nodeKind{}, all)
	}
	return part
}

// firstAnswer is what a node gets before any full node has decoded the block.
func (b *modelBlock) firstAnswer(asked []int, kind nodeKind) answer {
	switch {
	case kind.unserved:
		return answer{asked: asked, unanswered: true}
	case b.plan.WholeGroups():
		// Full nodes pass on no junk.
		got := sets.Without(asked, b.exposure.Refused)
		return answer{asked: asked, sent: got, got: got}
	}
	return b.answer(asked, b.effects.Answer(asked))
}

// distinct returns a sorted copy without repeats.
func distinct(positions []int) []int {
	sorted := slices.Clone(positions)
	slices.Sort(sorted)
	return slices.Compact(sorted)
}

func (b *modelBlock) answer(asked, sent []int) answer {
	if b.effects.Corrupts() {
		return answer{asked: asked, sent: sent}
	}
	return answer{asked: asked, sent: sent, got: sent}
}

// sampleInOrder is for a producer whose answer depends on who asks, or on who asked before.
func (b *modelBlock) sampleInOrder(respond func(node int, asked []int) []int) *sampled {
	s := b.newSampled()
	b.eachDraw(0, b.nodes, func(node int, positions []int) {
		asked := distinct(positions)
		a := b.answer(asked, respond(node, asked))
		for _, position := range asked {
			s.draws[position] = min(s.draws[position], node)
		}
		for _, position := range a.got {
			s.served[position] = true
		}
		kind := b.kindOf(node, len(asked)-len(sets.Without(asked, b.exposure.Refused)))
		s.count(kind, b.judge(len(asked)-len(a.got)))
		s.strata[kind.span].note(a)
	})
	return s
}
