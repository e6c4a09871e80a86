package neighbours

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/report"
)

// graph is the links of some nodes. It goes through all pairs in an order that their ids
// give, and links those that have room, so a node that comes or goes moves few other links.
type graph struct {
	nodes []*vertex
	// pairs are in the order of their ranks.
	pairs []*pair
}

type vertex struct {
	Node
	key uint64
	// room is how many more links it takes.
	room int
	// groups are those that it keeps, and keepers counts its links for each group of the network.
	groups, keepers []int
}

// pair is two nodes. If only one is a light node, that is b.
type pair struct {
	a, b           *vertex
	rank           uint64
	linked, inRing bool
}

func (v *vertex) isLight() bool { return v.Role == report.LightNode }

func (v *vertex) keeps(group int) bool {
	_, kept := slices.BinarySearch(v.groups, group)
	return kept
}

func (r Rule) draw(nodes []Node, room int) *graph {
	g := r.newGraph(nodes, room)
	g.linkRing()
	// Only light nodes can dial these, and they would have no room left later.
	inRounds(g.among(mixed), room, func(p *pair, wanted int) bool {
		return slices.ContainsFunc(p.b.groups, func(group int) bool { return p.a.keepers[group] < wanted })
	})
	light := g.among(bothLight)
	inRounds(light, r.Mesh, func(p *pair, wanted int) bool {
		return p.shares(func(a, b int) bool { return max(a, b) < wanted })
	})
	linkEach(light, func(p *pair) bool {
		return p.hasRoom() && p.shares(func(a, b int) bool { return min(a, b) < r.Mesh })
	})
	linkEach(light, (*pair).hasRoom)
	linkEach(g.pairs, (*pair).hasRoom)
	// The last nodes with room are linked to each other already, so others take one too many.
	linkEach(g.pairs, func(p *pair) bool { return max(p.a.room, p.b.room) > 1 && min(p.a.room, p.b.room) == 0 })
	return g
}

func (r Rule) newGraph(nodes []Node, room int) *graph {
	g := &graph{}
	for _, n := range nodes {
		id := peerid.NodeID(n.ID)
		v := &vertex{Node: n, key: binary.BigEndian.Uint64(id[:]), room: room, groups: r.Groups(n), keepers: make([]int, r.Custody.Groups)}
		for _, earlier := range g.nodes {
			g.pairs = append(g.pairs, newPair(earlier, v))
		}
		g.nodes = append(g.nodes, v)
	}
	slices.SortFunc(g.pairs, func(p, q *pair) int { return cmp.Compare(p.rank, q.rank) })
	return g
}

func newPair(a, b *vertex) *pair {
	if a.isLight() {
		a, b = b, a
	}
	return &pair{a: a, b: b, rank: rand.NewPCG(min(a.key, b.key), max(a.key, b.key)).Uint64()}
}

func mixed(p *pair) bool     { return !p.a.isLight() && p.b.isLight() }
func bothLight(p *pair) bool { return p.a.isLight() }

func (g *graph) among(suits func(*pair) bool) []*pair {
	return slices.DeleteFunc(slices.Clone(g.pairs), func(p *pair) bool { return !suits(p) })
}

func (g *graph) linksOf(v *vertex) []*pair {
	return g.among(func(p *pair) bool { return p.linked && (p.a == v || p.b == v) })
}

// linkRing joins the producer and the full nodes, which fetch only from their like, in a way that outlasts the
// loss of any one. It follows from their ids alone, since full nodes do not look for light nodes.
func (g *graph) linkRing() {
	ring := slices.DeleteFunc(slices.Clone(g.nodes), (*vertex).isLight)
	slices.SortFunc(ring, func(a, b *vertex) int { return cmp.Compare(a.ID, b.ID) })
	next := map[*vertex]*vertex{}
	for i, v := range ring {
		next[v] = ring[(i+1)%len(ring)]
	}
	for _, p := range g.pairs {
		if next[p.a] == p.b || next[p.b] == p.a {
			p.linked, p.inRing = true, true
			// A ring without room would leave all light nodes out.
			p.a.room = max(1, p.a.room-1)
			p.b.room = max(1, p.b.room-1)
		}
	}
}

// inRounds gives each node one more keeper of each group in every round, so that too few links are spread evenly.
func inRounds(pairs []*pair, rounds int, lacks func(p *pair, wanted int) bool) {
	open := slices.Clone(pairs)
	for wanted := 1; wanted <= rounds && len(open) > 0; wanted++ {
		linkEach(open, func(p *pair) bool { return p.hasRoom() && lacks(p, wanted) })
		open = slices.DeleteFunc(open, func(p *pair) bool { return p.linked || !p.hasRoom() })
	}
}

func linkEach(pairs []*pair, suits func(*pair) bool) {
	for _, p := range pairs {
		if !p.linked && suits(p) {
			p.linked = true
			p.a.gain(p.b)
			p.b.gain(p.a)
		}
	}
}

func (v *vertex) gain(other *vertex) {
	v.room--
	for _, group := range other.groups {
		v.keepers[group]++
	}
}

func (p *pair) hasRoom() bool { return p.a.room > 0 && p.b.room > 0 }

// shares reports whether both keep a group, for which their counts of keepers are too low.
func (p *pair) shares(tooLow func(a, b int) bool) bool {
	return slices.ContainsFunc(p.a.groups, func(group int) bool {
		return p.b.keeps(group) && tooLow(p.a.keepers[group], p.b.keepers[group])
	})
}

func (p *pair) other(v *vertex) *vertex {
	if p.a == v {
		return p.b
	}
	return p.a
}
