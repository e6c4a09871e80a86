package plan

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// WarnOfReach says so if the links that were drawn leave light nodes without a way to some of their samples, and reports whether they do not.
func (p *Plan) WarnOfReach() (reached bool) {
	if !p.Flat() {
		return true
	}
	g := p.graph()
	served := g.servedGroups()
	cutOff := 0
	for light := g.firstLight; int(light) < len(g.nodes); light++ {
		if !g.reaches(light, served, p.PublicDraws()) {
			cutOff++
		}
	}
	if cutOff > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"with %d peers, the links leave %s without a sure way to some groups, so honest blocks may be rejected; "+
			"raise network.topology.peers, custody.per_node or nodes.full", p.Peers(), words.Plural(cutOff, "light node")))
	}
	return cutOff == 0
}

// servedGroups marks, for each node, those of its groups that gossip can bring it from a full node.
func (g *graph) servedGroups() [][]bool {
	served := make([][]bool, len(g.nodes))
	for index, v := range g.nodes {
		served[index] = make([]bool, len(v.groups))
	}
	for group := range g.keepers {
		var next []int32
		visit := func(index int32) {
			if at, keeps := slices.BinarySearch(g.nodes[index].groups, group); keeps && index != producerVertex && !served[index][at] {
				served[index][at] = true
				next = append(next, index)
			}
		}
		for full := int32(1); full < g.firstLight; full++ {
			visit(full)
		}
		for ; len(next) > 0; next = next[1:] {
			for _, other := range g.nodes[next[0]].links {
				visit(other)
			}
		}
	}
	return served
}

// reaches reports whether a light node gets its own groups, and unless it samples only those, whether a peer has each other.
func (g *graph) reaches(light int32, served [][]bool, ownOnly bool) bool {
	if slices.Contains(served[light], false) {
		return false
	}
	if ownOnly {
		return true
	}
	covered := make([]bool, len(g.keepers))
	for _, index := range append([]int32{light}, g.nodes[light].links...) {
		for at, group := range g.nodes[index].groups {
			covered[group] = covered[group] || served[index][at]
		}
	}
	return !slices.Contains(covered, false)
}
