package lcmt

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

// exactBudget is how many graph edges the exact search of one code may look at.
const exactBudget = 60_000_000

// mostSets bounds the equally small stopping sets that are kept for the attacker to choose from.
const mostSets = 1024

// smallest collects the smallest distinct stopping sets that it is shown.
type smallest [][]int

func (s *smallest) consider(set []int) {
	set = slices.Sorted(slices.Values(set))
	switch sets := *s; {
	case len(sets) == 0 || len(set) < len(sets[0]):
		*s = smallest{set}
	case len(set) == len(sets[0]) && len(sets) < mostSets:
		if at, found := slices.BinarySearchFunc(sets, set, slices.Compare); !found {
			*s = slices.Insert(sets, at, set)
		}
	}
}

// searchExactly looks by branch and bound for stopping sets of one variable, then
// of two, and so on. So what it returns is the smallest that there is, but it
// returns nothing if the budget runs out first.
func searchExactly(g *graph.Graph, budget int) smallest {
	s := exactSearch{g: g, budget: budget, hits: make([]int, g.Checks()), decided: make([]bool, g.Variables())}
	for s.size = 1; s.size <= g.Variables() && len(s.found) == 0 && s.budget >= 0; s.size++ {
		clear(s.decided)
		for v := 0; v < g.Variables() && s.budget >= 0; v++ {
			s.decided[v] = true // later rounds leave it out
			s.extendWith(v)
		}
	}
	return s.found
}

type exactSearch struct {
	g      *graph.Graph
	found  smallest
	budget int
	size   int // of the sets looked for

	set     []int
	decided []bool  // by variable: in the set, or ruled out
	hits    []int   // by check: its variables in the set
	open    int     // checks with one hit, each of which needs another
	trail   []int32 // variables decided by the open branches
}

func (s *exactSearch) extendWith(v int) {
	s.set = append(s.set, v)
	s.count(v, 1)
	// One more variable closes at most variableDegree checks.
	switch least := len(s.set) + (s.open+variableDegree-1)/variableDegree; {
	case least > s.size:
	case s.open == 0:
		s.found.consider(s.set)
	default:
		s.branch(s.tightestCheck())
	}
	s.count(v, -1)
	s.set = s.set[:len(s.set)-1]
}

func (s *exactSearch) count(v, change int) {
	for _, check := range s.g.ChecksOf(v) {
		if s.hits[check] == 1 {
			s.open--
		}
		if s.hits[check] += change; s.hits[check] == 1 {
			s.open++
		}
		s.budget--
	}
}

// branch tries each undecided variable of a check, and rules it out for the tries after it.
func (s *exactSearch) branch(check []int32) {
	start := len(s.trail)
	for _, v := range check {
		if !s.decided[v] && s.budget >= 0 {
			s.decided[v], s.trail = true, append(s.trail, v)
			s.extendWith(int(v))
		}
	}
	for _, v := range s.trail[start:] {
		s.decided[v] = false
	}
	s.trail = s.trail[:start]
}

// tightestCheck returns the open check with the fewest undecided variables.
func (s *exactSearch) tightestCheck() (tightest []int32) {
	fewest := s.g.Variables() + 1
	for _, member := range s.set {
		for _, check := range s.g.ChecksOf(member) {
			if s.budget--; s.hits[check] != 1 {
				continue
			}
			variables, undecided := s.g.Check(int(check)), 0
			for _, v := range variables {
				if !s.decided[v] {
					undecided++
				}
			}
			if s.budget -= len(variables); undecided < fewest {
				tightest, fewest = variables, undecided
			}
		}
	}
	return tightest
}
