// Package neighbours says whom a process dials if the genesis has Peers.
//
// Each node works out the links of all the nodes that it has found, from their ids and numbers of groups, and makes
// its own. Nodes that have found the same nodes thus agree without talking. Where they have not,
// a node gives up links of its own for those that others make to it.
//
// On the route custody, the producer and the full nodes form a ring, and fill up with light nodes of all
// groups. A light node first takes keepers of its own groups, up to a mesh for each. On the other routes the
// hubs stay, and a light node fills up with other light nodes. --full-links and --light-links are dialled even
// beyond Peers, and count towards it.
//
// Nearly all nodes then have Peers links, give or take one. The counts are rougher if full nodes outnumber
// light nodes, or if nodes know only some addresses. Neighbours replace a stopped node within a few seconds.
// The rest notice a change within 8 s, or 0.2 s for each node beyond 40 nodes, and keep a spare link for up to
// twice that. The first block waits until the producer has gained no link for 8 s, but at most 30 s after a
// full node has called.
package neighbours

import (
	"cmp"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// Node is a member of the network.
type Node struct {
	ID   peer.ID
	Role report.Role
	// Groups is how many a light node keeps, or 0 for the Rule's PerNode.
	Groups int
}

// Neighbour is the far end of one of a node's links.
type Neighbour struct {
	Node
	// Needed says that callers cannot take its place, since blocks may reach them only this way.
	Needed bool
}

// Rule is what all nodes of a network go by.
type Rule struct {
	// Peers is about how many links each node has, and Mesh how many of them it wants for each of its groups.
	Peers, Mesh int
	// Custody is zero on a route without keepers.
	Custody sampling.Custody
}

// Groups returns those that a node keeps, ascending.
func (r Rule) Groups(n Node) []int {
	switch {
	case r.Custody.Groups == 0 || n.Role == report.Producer:
		return nil
	case n.Role == report.FullNode:
		return sets.Upto(r.Custody.Groups)
	}
	own := sampling.Custody{Groups: r.Custody.Groups, PerNode: cmp.Or(n.Groups, r.Custody.PerNode)}
	return own.Of(peerid.NodeID(n.ID))
}

// Of returns a node's neighbours among those that it has found, the first to be given up last.
// Outside is how many links each node has to nodes that are not among them.
func (r Rule) Of(self Node, found []Node, outside int) (neighbours []Neighbour) {
	g := r.draw(append([]Node{self}, found...), r.Peers-outside)
	own := g.nodes[0]
	for _, p := range g.linksOf(own) {
		neighbours = append(neighbours, Neighbour{p.other(own).Node, p.inRing})
	}
	if own.isLight() {
		r.needKeepers(own.groups, neighbours)
	}
	return neighbours
}

// needKeepers marks one keeper of each group. Full nodes come last, or all would hang on them.
func (r Rule) needKeepers(groups []int, neighbours []Neighbour) {
	for _, role := range []report.Role{report.LightNode, report.FullNode} {
		for i, n := range neighbours {
			if left := r.Unkept(groups, []Node{n.Node}); n.Role == role && len(left) < len(groups) {
				neighbours[i].Needed = true
				groups = left
			}
		}
	}
}

// Dials returns the neighbours that a node dials, given its other links and whom it has dialled so far.
// It adds links up to Peers and keeps one more, or a link too many would be passed round for ever.
func (r Rule) Dials(neighbours []Neighbour, others []peer.ID, before []Node) (dials []Node) {
	links := map[peer.ID]bool{}
	for _, id := range others {
		links[id] = true
	}
	take := func(suits func(Neighbour) bool) {
		for _, n := range neighbours {
			if !slices.Contains(dials, n.Node) && suits(n) {
				dials = append(dials, n.Node)
				links[n.ID] = true
			}
		}
	}
	take(func(n Neighbour) bool { return n.Needed })
	take(func(n Neighbour) bool {
		return slices.Contains(before, n.Node) && (links[n.ID] || len(links) <= r.Peers)
	})
	take(func(n Neighbour) bool { return !links[n.ID] && len(links) < r.Peers })
	return dials
}

// Unkept returns those of some groups that none of some nodes keeps.
func (r Rule) Unkept(groups []int, nodes []Node) []int {
	groups = slices.Clone(groups)
	for _, n := range nodes {
		keeper := vertex{groups: r.Groups(n)}
		groups = slices.DeleteFunc(groups, keeper.keeps)
	}
	return groups
}
