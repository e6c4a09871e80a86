package sampling

import (
	"fmt"
	"math"
)

// DispersalSymbols returns the paper's g: the fewest distinct random symbols to
// send to each of so many oracle nodes so that every fraction gamma of them leaves
// fewer than threshold positions unseen, except with odds of at most failure.
//
// It evaluates the paper's union bound: the odds that one such group falls short,
// times exp(nodes H(gamma)) for the number of groups. If gamma is no whole number
// of nodes it is rounded up to one, since no smaller group reaches the fraction.
func DispersalSymbols(positions, threshold, nodes int, gamma, failure float64) (int, error) {
	if err := checkSubset("threshold", threshold, positions); err != nil {
		return 0, err
	}
	group, err := groupSize(nodes, gamma)
	if err != nil {
		return 0, err
	}
	if err := checkFailure(failure); err != nil {
		return 0, err
	}
	target := math.Log(failure) - logGroups(nodes, group) + tieMargin

	// The root of -log(odds) is nearly a line in the number of symbols, so secants
	// need a few costly evaluations where bisection would need a dozen or two.
	// The first starts where the threshold is the mean, and the odds about even.
	lastX := float64(positions) * complement(math.Log(float64(threshold)/float64(positions))/float64(group))
	lastY, next := math.Sqrt(math.Ln2), 1.05*lastX+1
	tooFew, enough := 0, positions-threshold+1
	for step := 0; enough-tooFew > 1; step++ {
		const secantSteps = 10
		if step >= secantSteps || math.IsNaN(next) || math.IsInf(next, 0) {
			next = float64(tooFew + (enough-tooFew)/2)
		}
		symbols := int(min(max(math.Ceil(next), float64(tooFew+1)), float64(enough-1)))
		logOdds := logShortfall(Plan{Positions: positions, Count: symbols}, threshold, group)
		if logOdds <= target {
			enough = symbols
		} else {
			tooFew = symbols
		}
		x, y := float64(symbols), math.Sqrt(-logOdds)
		next = x + (math.Sqrt(-target)-y)*(x-lastX)/(y-lastY)
		lastX, lastY = x, y
	}
	return enough, nil
}

// groupSize returns the fewest nodes that make up a fraction gamma.
func groupSize(nodes int, gamma float64) (int, error) {
	const rounding = 1e-9 // 0.07 of 100 nodes is 7.000000000000001
	if math.IsNaN(gamma) || gamma <= 0 || gamma > 1 {
		return 0, fmt.Errorf("gamma: %g is out of range; use a fraction above 0 and at most 1, such as 0.02", gamma)
	}
	share := gamma * float64(nodes)
	if share < 1-rounding {
		return 0, fmt.Errorf("nodes: a fraction gamma = %g of %d nodes is less than one node; use at least %.0f nodes, or a larger gamma",
			gamma, nodes, math.Ceil(1/gamma-rounding))
	}
	return int(math.Ceil(share - rounding)), nil
}

// logGroups bounds the logarithm of C(nodes, group) by the entropy of the split.
func logGroups(nodes, group int) float64 {
	if group == nodes {
		return 0
	}
	share := float64(group) / float64(nodes)
	return -float64(group)*math.Log(share) - float64(nodes-group)*math.Log1p(-share)
}
