package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

const (
	// weighedNodes is how many nodes' replies are sized per stratum: sizing one takes far longer than drawing it.
	weighedNodes = 256
	// nodesPerCore is the least work that is worth a goroutine.
	nodesPerCore = 1 << 12
)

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

// strata groups nodes by how many positions they were refused, which decides the size of their replies.
type strata map[int]*stratum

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

// stratum counts some nodes, and holds the first weighedNodes of their requests.
type stratum struct {
	nodes   int64
	answers []answer
}

// note counts a node in its stratum.
func (s strata) note(a answer) {
	refused := len(a.asked) - len(a.sent)
	if s[refused] == nil {
		s[refused] = &stratum{}
	}
	stratum := s[refused]
	if stratum.nodes++; stratum.nodes <= weighedNodes {
		stratum.answers = append(stratum.answers, a)
	}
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

// unlinkable makes the producer face single requests in a random order, with no sender.
func (b *modelBlock) unlinkable(disclosure *effects.Disclosure) func(node int, asked []int) []int {
	limit, adaptive := disclosure.Limit()
	random := b.plan.Random(plan.Shuffle, b.slot)
	askers := make([]int, b.plan.Sampling.Positions)
	var requests, budget int64
	b.eachDraw(0, b.nodes, func(node int, positions []int) {
		for _, position := range distinct(positions) {
			askers[position]++
			requests++
			if node < limit {
				budget++
			}
		}
	})
	if adaptive {
		shown := showWhileSafe(disclosure, askers, random)
		return func(_ int, asked []int) []int {
			return slices.DeleteFunc(slices.Clone(asked), func(position int) bool { return !shown[position] })
		}
	}
	// It answers as many requests as the first nodes make. Selection sampling
	// picks them uniformly, without holding the shuffled list.
	return func(_ int, asked []int) (got []int) {
		unrefused := b.effects.Answer(asked)
		for _, position := range asked {
			answered := random.Int64N(requests) < budget
			if requests--; answered {
				budget--
			}
			if _, served := slices.BinarySearch(unrefused, position); served || answered {
				got = append(got, position)
			}
		}
		return got
	}
}

// showWhileSafe decides each position when it is first asked for. Of n requests
// at random times, the first comes after an exponential time of rate n.
func showWhileSafe(disclosure *effects.Disclosure, askers []int, random *rand.Rand) []bool {
	var order []int
	firstAsked := make([]float64, len(askers))
	for position, n := range askers {
		if n > 0 {
			order, firstAsked[position] = append(order, position), random.ExpFloat64()/float64(n)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(firstAsked[a], firstAsked[b]) })
	shown := make([]bool, len(askers))
	for _, position := range order {
		shown[position] = len(disclosure.Answer(0, []int{position})) > 0
	}
	return shown
}

// weigh gives the bytes that all nodes download, and those that the nodes of each place do.
func (b *modelBlock) weigh(s *sampled, decoded bool) (all int64, byPlace map[collector.Place]float64) {
	byPlace = map[collector.Place]float64{}
	for i, span := range b.spans() {
		nodes := min(span.End, b.nodes) - span.First
		if nodes <= 0 {
			break
		}
		bytes := b.weighStrata(s.strata[i], nodes, decoded)
		all += bytes
		placed := map[collector.Place]int64{}
		for kind, counted := range s.kinds {
			if kind.span == i {
				placed[kind.place] += counted.All
			}
		}
		for place, there := range placed {
			byPlace[place] += float64(bytes) * float64(there) / float64(nodes)
		}
	}
	return all, byPlace
}

// weighStrata scales the sizes of their replies up to so many nodes.
func (b *modelBlock) weighStrata(strata strata, all int, decoded bool) int64 {
	var bytes, nodes float64
	for _, refused := range slices.Sorted(maps.Keys(strata)) {
		s := strata[refused]
		bytes += float64(b.replyBytes(s.answers, decoded)) * float64(s.nodes) / float64(len(s.answers))
		nodes += float64(s.nodes)
	}
	return int64(math.Round(bytes * float64(all) / nodes))
}

// replyBytes sums the replies that real nodes would receive: the producer's, and a full node's for the rest.
func (b *modelBlock) replyBytes(answers []answer, decoded bool) (bytes int64) {
	for _, a := range answers {
		if !a.unanswered {
			bytes += b.replySize(a.sent)
		}
		if decoded && len(a.got) < len(a.asked) {
			rest := slices.DeleteFunc(slices.Clone(a.asked), func(position int) bool {
				_, got := slices.BinarySearch(a.got, position)
				return got
			})
			bytes += b.replySize(rest)
		}
	}
	return bytes
}

// replySize is what a light node downloads for some positions from one source. A group is a reply of its own.
func (b *modelBlock) replySize(positions []int) (bytes int64) {
	if !b.plan.WholeGroups() {
		return int64(wire.SampleReplySize(b.plan.Scheme, positions))
	}
	for _, group := range b.plan.Custody.Split(positions) {
		bytes += int64(wire.SampleReplySize(b.plan.Scheme, group))
	}
	return bytes
}
