package plan

import (
	"math/rand/v2"
	"slices"
	"sync"
)

// Sybils are dishonest nodes that each claim to keep the same groups, ascending.
type Sybils struct {
	Nodes  int
	Groups []int
	Lie    Lie
}

// Lie is what Sybils do beyond claiming groups.
type Lie string

// The lies. With the zero value they keep silent.
const (
	// Offers tells peers that they hold the groups of each block, and sends none.
	Offers Lie = "offers"
	// Junk also sends bytes that do not verify.
	Junk Lie = "junk"
)

// Among returns the plan of the links that nodes make while there are Sybils to pick from.
func (p *Plan) Among(s Sybils) *Plan {
	if s.Nodes == 0 {
		return p
	}
	among := *p
	among.Sybils = s
	among.graph = sync.OnceValue(among.drawGraph)
	return &among
}

// Claim reports whether they claim a group.
func (s Sybils) Claim(group int) bool {
	_, claimed := slices.BinarySearch(s.Groups, group)
	return claimed
}

// Pick is a node's choice of one more peer among them and so many honest nodes, all alike. It reports
// false if that falls on an honest node, or on one of the Sybils that it has. Without Sybils it draws nothing.
func (s Sybils) Pick(random *rand.Rand, honest int, has []int) (sybil int, picked bool) {
	if s.Nodes == 0 {
		return 0, false
	}
	sybil = random.IntN(s.Nodes + max(honest, 0))
	return sybil, sybil < s.Nodes && !slices.Contains(has, sybil)
}

// linkSybil gives a node its next link to a Sybil, if its choice among those and so many others falls on one. A Sybil takes any number of links.
func (g *graph) linkSybil(index int32, honest int) bool {
	v := &g.nodes[index]
	sybil, picked := g.sybils.Pick(g.random, honest, v.sybils)
	if !picked {
		return false
	}
	v.room--
	v.sybils = append(v.sybils, sybil)
	for at, group := range v.groups {
		if g.sybils.Claim(group) {
			v.linked[at]++
		}
	}
	return true
}

// linkSybilKeeper is linkSybil for a node that looks for a keeper of a group.
func (g *graph) linkSybilKeeper(index int32, group int) bool {
	return g.sybils.Claim(group) && g.linkSybil(index, len(g.keepers[group])-1)
}
