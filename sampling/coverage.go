package sampling

import (
	"math"
)

// negligible is the share of a result below which odds are dropped. Even a
// billion such drops leave eleven digits.
const negligible = 1e-20

// NodesToRecover returns the fewest nodes, each drawing the plan, that together
// leave fewer than threshold positions unseen, except with odds of at most failure.
func NodesToRecover(plan Plan, threshold int, failure float64) (int, error) {
	if err := plan.Validate(); err != nil {
		return 0, err
	}
	if err := checkSubset("threshold", threshold, plan.Positions); err != nil {
		return 0, err
	}
	if err := checkFailure(failure); err != nil {
		return 0, err
	}
	const smallestNormal = 0x1p-1022 // below it, odds stop shrinking
	unseen := newUnseen(plan, max(failure*negligible, smallestNormal))
	for nodes := 1; ; nodes++ {
		unseen.addNode()
		// Until a count below the threshold has any odds, the sum is known to be 1.
		if unseen.least < threshold && unseen.between(threshold, plan.Positions) <= failure*(1+tieMargin) {
			return nodes, nil
		}
	}
}

// RecoveryOdds returns the odds that so many nodes, each drawing the plan,
// together leave fewer than threshold positions unseen.
func RecoveryOdds(plan Plan, threshold, nodes int) float64 {
	if !plan.hasOdds() || threshold < 1 || threshold > plan.Positions || nodes < 0 {
		return math.NaN()
	}
	return complement(logShortfall(plan, threshold, nodes))
}

// logShortfall is the logarithm of the odds that threshold or more positions stay
// unseen. It keeps its digits however small they are.
//
// Rare odds would underflow, so it assumes that some given positions are never
// drawn, enough of them to make the shortfall typical, and then undoes that:
//
//	P(u unseen) = C(positions, given) P(the given are missed) P(u-given others unseen) / C(u, given)
func logShortfall(plan Plan, threshold, nodes int) float64 {
	if plan.Count == 0 || nodes <= (plan.Positions-threshold)/plan.Count {
		return 0 // too few draws, even if none repeats
	}
	if math.IsInf(plan.logMiss(threshold), -1) {
		return math.Inf(-1)
	}
	logUnseen := float64(nodes) * plan.logMiss(1)
	lacking := float64(threshold) - float64(plan.Positions)*math.Exp(logUnseen)
	given := int(min(max(0, math.Ceil(lacking/complement(logUnseen))), float64(threshold)))

	rest := plan
	rest.Positions -= given
	others := newUnseen(rest, negligible)
	for node := 0; node < nodes && others.most() > 0; node++ {
		others.addNode()
	}
	if given == 0 {
		return math.Log1p(-others.between(0, threshold-1))
	}
	sum, weight := 0.0, 1.0 // weight is C(threshold, given) / C(u, given)
	for u := threshold; u-given <= others.most(); u++ {
		sum += weight * others.between(u-given, u-given)
		weight *= float64(u+1-given) / float64(u+1)
	}
	logOdds := math.Log(sum) + float64(nodes)*plan.logMiss(given)
	for i := range given {
		logOdds += math.Log(float64(plan.Positions-i) / float64(threshold-i))
	}
	return min(0, logOdds)
}

// unseen is the distribution of the number of positions that no node has drawn.
// Stepping it only adds positive terms, where the closed form is an alternating
// sum that cancels to noise.
type unseen struct {
	plan   Plan
	cutoff float64
	least  int
	// odds runs from the largest count that matters down to least.
	odds []float64
}

func newUnseen(plan Plan, cutoff float64) *unseen {
	return &unseen{plan: plan, cutoff: cutoff, least: plan.Positions, odds: []float64{1}}
}

func (u *unseen) most() int { return u.least + len(u.odds) - 1 }

// between returns the odds of a count from low to high, both included.
func (u *unseen) between(low, high int) float64 {
	sum, most := 0.0, u.most()
	for count := min(high, most); count >= max(low, u.least); count-- {
		sum += u.odds[most-count]
	}
	return sum
}

func (u *unseen) addNode() {
	for i := range u.plan.Count {
		// A node's own earlier draws are all seen, so leaving them out of its
		// choice leaves every unseen position in.
		choices := u.plan.Positions
		if !u.plan.Replacement {
			choices -= i
		}
		u.addDraw(choices)
	}
}

// addDraw steps by one uniform draw among choices that include all unseen positions.
func (u *unseen) addDraw(choices int) {
	odds, most, each := u.odds, u.most(), 1/float64(choices)
	fromAbove := 0.0
	for i, before := range odds {
		odds[i] = before*(float64(choices-most+i)*each) + fromAbove
		fromAbove = before * (float64(most-i) * each)
	}
	if fromAbove > u.cutoff {
		odds = append(odds, fromAbove)
		u.least--
	}
	for len(odds) > 1 && odds[0] <= u.cutoff {
		odds = odds[1:]
	}
	u.odds = odds
}
