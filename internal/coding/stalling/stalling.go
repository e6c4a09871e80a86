// Package stalling searches for symbols to hide, so that a block stalls while as many
// light nodes as possible get their samples. It works on indices alone.
//
// [Search] is for nodes that sample their own groups, and [Learn] for any others, of which it is shown draws.
package stalling

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// The search is bounded by counting steps, not time, so that it ends alike on every machine.
const (
	mostPeels = 8000
	// These bound the variables peeled, and the nodes' groups looked at.
	peelBudget, nodeBudget = 60_000_000, 100_000_000
)

// MaxWeight keeps the sums over a hundred thousand nodes within 64 bits.
const MaxWeight = 1 << 20

// Target is whom an attack aims at.
type Target struct {
	sampling.Custody
	// Nodes holds the groups of each light node that samples just those. There may be none, and their sizes may differ.
	Nodes [][]int
	// Weights says what fooling each of them is worth, from 0 to MaxWeight. Nil means that all are alike.
	Weights []int64
	// Tolerate is how many samples each may miss.
	Tolerate int
}

func (t Target) weight(node int) int64 {
	if t.Weights == nil {
		return 1
	}
	return t.Weights[node]
}

// search follows a set of hidden groups, and what it does to the nodes.
type search struct {
	Target
	layout scheme.Layout
	random *rand.Rand
	// keepers and positions go by group.
	keepers   [][]int32
	positions [][]int
	peels     int

	hidden []bool
	// lacking counts each node's hidden positions, and gain says how much nearer releasing a group brings its keepers.
	lacking []int
	gain    []int64
	fooled  int64
}

// found is a set of groups that stalls the block.
type found struct {
	hidden []bool
	fooled int64
}

func (f found) beats(other found) bool {
	return other.hidden == nil || f.fooled > other.fooled || f.fooled == other.fooled && sets.Count(f.hidden) < sets.Count(other.hidden)
}

// Search returns symbols, by number, that stall the block. Of the sets that it finds, it takes the one
// that fools the most weight, and of equals the one in the fewest groups. A better one may exist.
func Search(layout scheme.Layout, t Target) []int {
	s := newSearch(layout, t)
	starts := [][]bool{sets.All(t.Groups)}
	for i, layer := range layout.Layers() {
		starts = append(starts, s.touched(symbolsOf(layer, layout.StoppingSet(i+1))))
	}
	if t.Weights != nil {
		starts = append(starts, s.sparingHeaviest())
	}
	var best found
	for _, start := range starts {
		if s.peel(start).State != scheme.Stalled {
			continue
		}
		if local := s.descend(start, nil); local.beats(best) {
			best = local
		}
	}
	if best.hidden != nil {
		// What a decoder recovers of the groups need not be hidden.
		stall := s.peel(s.improve(best).hidden)
		symbols := symbolsOf(layout.Layers()[stall.Layer-1], stall.Missing)
		if Stalls(layout, symbols) {
			return symbols
		}
	}
	// A scheme whose samples do not carry its upper layers cannot be searched by groups.
	return layout.StoppingSet(len(layout.Layers()))
}

func newSearch(layout scheme.Layout, t Target) *search {
	s := &search{
		Target: t, layout: layout, random: rand.New(rand.NewPCG(0, 0)), keepers: make([][]int32, t.Groups),
		hidden: make([]bool, t.Groups), lacking: make([]int, len(t.Nodes)), gain: make([]int64, t.Groups),
	}
	for group := range t.Groups {
		s.positions = append(s.positions, t.Positions(scheme.Base(layout).N, group))
	}
	for node, groups := range t.Nodes {
		s.fooled += t.weight(node)
		for _, group := range groups {
			s.keepers[group] = append(s.keepers[group], int32(node))
		}
	}
	return s
}

// symbolsOf numbers the positions of a layer that are sent.
func symbolsOf(layer scheme.Layer, positions []int) (symbols []int) {
	for _, position := range positions {
		if position < layer.N {
			symbols = append(symbols, layer.Offset+position)
		}
	}
	return symbols
}

// Stalls reports whether hiding some symbols, by number, stalls the layout's decoder.
func Stalls(layout scheme.Layout, symbols []int) bool {
	return layout.Peel(sets.Complement(unservable(layout, symbols)), nil).State == scheme.Stalled
}

func unservable(layout scheme.Layout, symbols []int) []bool {
	return layout.Unservable(sets.Of(symbols, scheme.Symbols(layout)))
}

// touched marks the groups that cannot be served whole without the symbols.
func (s *search) touched(symbols []int) []bool {
	groups := make([]bool, s.Groups)
	for _, position := range sets.Members(unservable(s.layout, symbols)[:scheme.Base(s.layout).N]) {
		groups[s.Group(position)] = true
	}
	return groups
}

// peel says how far a decoder gets with all other groups.
func (s *search) peel(hidden []bool) scheme.Outcome {
	served := make([]bool, scheme.Symbols(s.layout))
	for position := range scheme.Base(s.layout).N {
		served[position] = !hidden[s.Group(position)]
	}
	s.peels++
	return s.layout.Peel(served, nil)
}

// nearness is what a node adds to the gain of its groups. It falls by a factor with each further group that the node lacks.
func (s *search) nearness(lacking int) int64 {
	const nearest, bitsPerGroup = 1 << 24, 2
	if lacking <= s.Tolerate {
		return 0
	}
	return nearest >> (bitsPerGroup * ((lacking - s.Tolerate - 1) / len(s.positions[0])))
}

func (s *search) set(group int, hidden bool) {
	if s.hidden[group] == hidden {
		return
	}
	change := len(s.positions[group])
	if s.hidden[group] = hidden; !hidden {
		change = -change
	}
	for _, node := range s.keepers[group] {
		before, after := s.lacking[node], s.lacking[node]+change
		weight := s.weight(int(node))
		s.lacking[node] = after
		if before <= s.Tolerate {
			s.fooled -= weight
		}
		if after <= s.Tolerate {
			s.fooled += weight
		}
		difference := weight * (s.nearness(after) - s.nearness(before))
		if difference == 0 {
			continue
		}
		for _, own := range s.Nodes[node] {
			s.gain[own] += difference
		}
	}
}

// sparingHeaviest hides all groups but those of the nodes that weigh most for their number, while the block stalls.
// A descent would overlook a heavy node with many groups, since no single one brings it near.
func (s *search) sparingHeaviest() []bool {
	const mostTried = 64
	nodes := sets.Upto(len(s.Nodes))
	slices.SortStableFunc(nodes, func(a, b int) int {
		return cmp.Compare(s.weight(b)*int64(len(s.Nodes[a])), s.weight(a)*int64(len(s.Nodes[b])))
	})
	hidden := sets.All(s.Groups)
	for _, node := range nodes[:min(len(nodes), mostTried)] {
		trial := slices.Clone(hidden)
		for _, group := range s.Nodes[node] {
			trial[group] = false
		}
		if s.peel(trial).State == scheme.Stalled {
			hidden = trial
		}
	}
	return hidden
}

// descend releases the most promising group for as long as the block still stalls. It tries some groups only after all others.
func (s *search) descend(start []bool, last []int) found {
	for group, hidden := range start {
		s.set(group, hidden)
	}
	trial := slices.Clone(start)
	for _, left := range [][]int{sets.Without(sets.Members(start), sets.Of(last, s.Groups)), last} {
		s.random.Shuffle(len(left), func(i, j int) { left[i], left[j] = left[j], left[i] })
		for len(left) > 0 {
			group := slices.MaxFunc(left, func(a, b int) int { return cmp.Compare(s.gain[a], s.gain[b]) })
			left = slices.DeleteFunc(left, func(other int) bool { return other == group })
			trial[group] = false
			trial[group] = s.peel(trial).State != scheme.Stalled
			s.set(group, trial[group])
		}
	}
	return found{trial, s.fooled}
}

// improve hides a few more groups and descends again, for as long as the budget lasts.
func (s *search) improve(best found) found {
	variables := 0
	for _, layer := range s.layout.Layers() {
		variables += layer.Variables
	}
	pairs := 0
	for _, groups := range s.Nodes {
		pairs += len(groups) * len(groups)
	}
	perStep := 1 + pairs/s.Groups
	for budget := min(mostPeels, peelBudget/variables, nodeBudget/perStep); s.peels < budget; {
		released := sets.Members(sets.Complement(best.hidden))
		if len(released) == 0 {
			break
		}
		s.random.Shuffle(len(released), func(i, j int) { released[i], released[j] = released[j], released[i] })
		more := released[:1+s.random.IntN(1+len(released)/4)]
		start := slices.Clone(best.hidden)
		for _, group := range more {
			start[group] = true
		}
		// Keeping one of them to the last leads away from the set that it began with.
		if next := s.descend(start, more[:1]); !best.beats(next) {
			best = next
		}
	}
	return best
}
