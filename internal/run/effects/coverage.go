package effects

import "slices"

// searchBudget bounds the search for a poor group, in positions looked at.
const searchBudget = 200_000_000

// worstCoverage picks so many of the candidates whose shares together cover few positions.
// The very worst group is NP-hard to find; this grows one greedily from each start that the budget allows.
func worstCoverage(shares [][]int, candidates []int, count, positions int) []int {
	if count <= 0 || count >= len(candidates) {
		return candidates[:max(0, min(count, len(candidates)))]
	}
	starts := max(1, searchBudget/(count*len(candidates)*len(shares[candidates[0]])))
	var worst []int
	least := positions + 1
	for _, start := range candidates[:min(starts, len(candidates))] {
		if group, covered := growGroup(shares, candidates, start, count, positions); covered < least {
			worst, least = group, covered
		}
	}
	return worst
}

func growGroup(shares [][]int, candidates []int, next, count, positions int) (group []int, covered int) {
	held := make([]bool, positions)
	gain := func(node int) (fresh int) {
		for _, position := range shares[node] {
			if !held[position] {
				fresh++
			}
		}
		return fresh
	}
	left := slices.Clone(candidates)
	for len(group) < count {
		group, covered = append(group, next), covered+gain(next)
		for _, position := range shares[next] {
			held[position] = true
		}
		left = slices.DeleteFunc(left, func(node int) bool { return node == next })
		least := positions + 1
		for _, node := range left {
			if fresh := gain(node); fresh < least {
				next, least = node, fresh
			}
		}
	}
	return group, covered
}
