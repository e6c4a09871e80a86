package engine

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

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
