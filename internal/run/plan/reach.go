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
	light, cutOff := g.firstLight, 0
	for phases := range len(p.Scenario.Phases) + 1 {
		// Nodes that join later are of no help yet.
		present := g.firstLight + int32(p.Scenario.LightNodesAfter(phases))
		if present == light {
			continue
		}
		for served := g.servedGroups(present); light < present; light++ {
			if !g.reaches(light, served, p.PublicDraws()) {
				cutOff++
			}
		}
	}
	if cutOff > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"with %d peers, the links leave %s without a sure way to some groups, so honest blocks may be rejected; "+
			"raise network.topology.peers, custody.per_node or nodes.full", p.Peers(), words.Plural(cutOff, "light node")))
	}
	return cutOff == 0
}

// servedGroups marks, for each node, those of its groups that gossip can bring it from a full node, while so many nodes are there.
func (g *graph) servedGroups(present int32) [][]bool {
	served := make([][]bool, len(g.nodes))
	for index, v := range g.nodes {
		served[index] = make([]bool, len(v.groups))
	}
	for group := range g.keepers {
		var next []int32
		visit := func(index int32) {
			if at, keeps := slices.BinarySearch(g.nodes[index].groups, group); keeps && index != producerVertex && index < present && !served[index][at] {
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
