package engine

import (
	"cmp"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/attack"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
)

const (
	// weighedNodes is how many nodes' replies are sized per block: sizing one takes far longer than drawing it.
	weighedNodes = 256
	// nodesPerCore is the least work that is worth a goroutine.
	nodesPerCore = 1 << 12
)

// sampled is what the light nodes got from the producer.
type sampled struct {
	// short counts the nodes that were refused some position.
	short int64
	// served marks the positions that some node got, and draws who drew them first.
	served []bool
	draws  measure.Draws
	// answers holds the first weighedNodes requests.
	answers []answer
}

type answer struct{ asked, got []int }

func (b *modelBlock) newSampled() *sampled {
	positions := b.plan.Sampling.Positions
	return &sampled{served: make([]bool, positions), draws: measure.NewDraws(positions)}
}

// eachDraw visits the draws of some nodes, unordered and in a reused buffer, until the run is interrupted.
func (b *modelBlock) eachDraw(first, end int, visit func(node int, positions []int)) {
	drawer := sampling.NewDrawer(b.plan.Sampling)
	var stream rand.PCG
	for node := first; node < end && (node%nodesPerCore != 0 || b.ctx.Err() == nil); node++ {
		stream = sampling.Stream(b.plan.Seed, uint64(node), b.slot)
		visit(node, drawer.Draw(&stream))
	}
}

func (b *modelBlock) sample() *sampled {
	refused := b.exposure.Refused
	withhold := func(_ int, asked []int) []int {
		return slices.DeleteFunc(slices.Clone(asked), func(position int) bool { return refused[position] })
	}
	if !b.exposure.Disclosing {
		total := b.sampleInParallel()
		total.answers = b.sampleInOrder(min(b.nodes, weighedNodes), withhold).answers
		return total
	}
	disclosure := b.strike.NewDisclosure()
	if b.plan.Scenario.Sampling.Unlinkable {
		return b.sampleInOrder(b.nodes, b.unlinkable(disclosure))
	}
	return b.sampleInOrder(b.nodes, disclosure.Answer)
}

// sampleInParallel is for a producer that treats all nodes alike.
func (b *modelBlock) sampleInParallel() *sampled {
	parts := make([]*sampled, min(runtime.GOMAXPROCS(0), 1+b.nodes/nodesPerCore))
	refused := b.exposure.Refused
	var workers sync.WaitGroup
	for i := range parts {
		part := b.newSampled()
		parts[i] = part
		workers.Go(func() {
			var short int64
			b.eachDraw(b.nodes*i/len(parts), b.nodes*(i+1)/len(parts), func(node int, positions []int) {
				missed := false
				for _, position := range positions {
					part.draws[position] = min(part.draws[position], node)
					missed = missed || refused[position]
				}
				if missed {
					short++
				}
			})
			part.short = short
		})
	}
	workers.Wait()
	total := b.newSampled()
	for _, part := range parts {
		total.short += part.short
		for position, first := range part.draws {
			total.draws[position] = min(total.draws[position], first)
			total.served[position] = total.draws[position] != measure.Undrawn && !refused[position]
		}
	}
	return total
}

// sampleInOrder is for a producer whose answer depends on who asks, or on who asked before.
func (b *modelBlock) sampleInOrder(nodes int, respond func(node int, asked []int) []int) *sampled {
	s := b.newSampled()
	b.eachDraw(0, nodes, func(node int, positions []int) {
		asked := slices.Compact(slices.Sorted(slices.Values(positions)))
		got := respond(node, asked)
		for _, position := range asked {
			s.draws[position] = min(s.draws[position], node)
		}
		for _, position := range got {
			s.served[position] = true
		}
		if len(got) < len(asked) {
			s.short++
		}
		if node < weighedNodes {
			s.answers = append(s.answers, answer{asked, got})
		}
	})
	return s
}

// unlinkable makes the producer face single requests in a random order, with no sender.
func (b *modelBlock) unlinkable(disclosure *attack.Disclosure) func(node int, asked []int) []int {
	limit, adaptive := disclosure.Limit()
	random := b.plan.Random(plan.Shuffle, b.slot)
	askers := make([]int, b.plan.Sampling.Positions)
	var requests, budget int64
	b.eachDraw(0, b.nodes, func(node int, positions []int) {
		for _, position := range slices.Compact(slices.Sorted(slices.Values(positions))) {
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
		for _, position := range asked {
			answered := random.Int64N(requests) < budget
			if requests--; answered {
				budget--
			}
			if answered || !b.exposure.Refused[position] {
				got = append(got, position)
			}
		}
		return got
	}
}

// showWhileSafe decides each position when it is first asked for. Of n requests
// at random times, the first comes after an exponential time of rate n.
func showWhileSafe(disclosure *attack.Disclosure, askers []int, random *rand.Rand) []bool {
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

// weigh sums the replies that real nodes would receive: the producer's, and a full node's for the rest.
func (b *modelBlock) weigh(answers []answer, decoded bool) (bytes int64) {
	for _, a := range answers {
		bytes += int64(wire.SampleReplySize(b.plan.Scheme, b.strike.Sent(a.asked, a.got)))
		if decoded && len(a.got) < len(a.asked) {
			rest := slices.DeleteFunc(slices.Clone(a.asked), func(position int) bool {
				_, got := slices.BinarySearch(a.got, position)
				return got
			})
			bytes += int64(wire.SampleReplySize(b.plan.Scheme, rest))
		}
	}
	return bytes
}
