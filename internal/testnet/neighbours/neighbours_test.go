package neighbours

import (
	"fmt"
	"slices"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

var flat = Rule{Peers: 10, Mesh: 3, Custody: sampling.Custody{Groups: 8, PerNode: 2}}

// network has the producer first, then the full nodes, then the light nodes.
func network(seed, full, light int) (nodes []Node) {
	roles := slices.Concat([]report.Role{report.Producer}, slices.Repeat([]report.Role{report.FullNode}, full), slices.Repeat([]report.Role{report.LightNode}, light))
	for i, role := range roles {
		nodes = append(nodes, Node{ID: peer.ID(fmt.Sprint(seed, "-", i)), Role: role})
	}
	return nodes
}

func without(nodes []Node, n Node) []Node {
	return slices.DeleteFunc(slices.Clone(nodes), func(other Node) bool { return other == n })
}

func (r Rule) links(nodes []Node) map[Node][]Node {
	links := map[Node][]Node{}
	for _, p := range r.draw(nodes, r.Peers).pairs {
		if p.linked {
			links[p.a.Node] = append(links[p.a.Node], p.b.Node)
			links[p.b.Node] = append(links[p.b.Node], p.a.Node)
		}
	}
	return links
}

func reached(links map[Node][]Node, from Node, through func(Node) bool) []Node {
	found := []Node{from}
	for i := 0; i < len(found); i++ {
		for _, n := range links[found[i]] {
			if through(n) && !slices.Contains(found, n) {
				found = append(found, n)
			}
		}
	}
	return found
}

func isHub(n Node) bool { return n.Role != report.LightNode }

func TestEveryNodeHasAboutPeersLinks(t *testing.T) {
	for _, size := range [][2]int{{1, 0}, {1, 3}, {1, 40}, {3, 20}, {3, 100}, {20, 3}, {30, 0}, {15, 15}} {
		for _, peers := range []int{3, 6, 10, 70} {
			r, nodes := flat, network(peers, size[0], size[1])
			r.Peers = peers
			links, want := r.links(nodes), min(peers, len(nodes)-1)
			for _, n := range nodes {
				if got := len(links[n]); got < want-1 || got > want+1 {
					t.Errorf("%v nodes, %d peers: a %s node has %d links", size, peers, n.Role, got)
				}
			}
		}
	}
}

func TestBothEndsAgreeWhateverTheOrder(t *testing.T) {
	nodes := network(0, 3, 20)
	links := flat.links(nodes)
	slices.Reverse(nodes)
	for _, self := range nodes {
		var got []Node
		for _, n := range flat.Of(self, without(nodes, self), 0) {
			got = append(got, n.Node)
		}
		if !slices.Equal(got, links[self]) {
			t.Errorf("%v takes %v, and the others expect %v", self, got, links[self])
		}
	}
}

func TestFullNodesStayJoinedToTheProducerWithoutAnyOne(t *testing.T) {
	for _, peers := range []int{2, 10} {
		r, hubs := flat, network(peers, 12, 0)
		r.Peers = peers
		needed := map[Node][]Node{}
		for _, self := range hubs[1:] {
			for _, n := range r.Of(self, without(hubs, self), 0) {
				if n.Needed {
					needed[self] = append(needed[self], n.Node)
					needed[n.Node] = append(needed[n.Node], self)
				}
			}
		}
		for _, lost := range hubs[1:] {
			if got := reached(needed, hubs[0], func(n Node) bool { return n != lost }); len(got) != len(hubs)-1 {
				t.Errorf("%d peers, without %v: the producer reaches %d", peers, lost, len(got))
			}
		}
	}
}

func TestKeepersComeFirstAndEveryGroupIsServed(t *testing.T) {
	for seed := range 10 {
		nodes := network(seed, 1+seed%3, 60)
		links := flat.links(nodes)
		meshes, short := 0, 0
		for group := range flat.Custody.Groups {
			keeps := func(n Node) bool { return slices.Contains(flat.Groups(n), group) }
			keepers := func(among []Node) int {
				return len(slices.DeleteFunc(slices.Clone(among), func(n Node) bool { return !keeps(n) }))
			}
			if got := keepers(links[nodes[0]]); got < 2 {
				t.Errorf("seed %d: the producer has %d keepers of group %d", seed, got, group)
			}
			served := reached(links, nodes[1], keeps)
			if len(served) != keepers(nodes) {
				t.Errorf("seed %d: group %d reaches %d of its %d keepers", seed, group, len(served), keepers(nodes))
			}
			for _, n := range served {
				meshes++
				if !isHub(n) && keepers(links[n]) < flat.Mesh {
					short++
				}
			}
		}
		if short > 0 {
			t.Errorf("seed %d: %d of %d meshes lack keepers", seed, short, meshes)
		}
	}
}

func TestOneNodeMovesFewLinks(t *testing.T) {
	const seeds = 10
	moved, all := 0, 0
	for seed := range seeds {
		nodes := network(seed, 3, 100)
		before, after := flat.links(nodes[:len(nodes)-1]), flat.links(nodes)
		for n, links := range before {
			for _, other := range links {
				all++
				if !slices.Contains(after[n], other) {
					moved++
				}
			}
		}
	}
	if moved*10 > all {
		t.Errorf("a node that joins moves %d of %d links", moved/2/seeds, all/2/seeds)
	}
}

func TestCallersDisplaceAllButTheWayToEachGroup(t *testing.T) {
	nodes := network(0, 3, 40)
	var callers []peer.ID
	for _, n := range network(1, 0, flat.Peers+1) {
		callers = append(callers, n.ID)
	}
	for _, self := range nodes[4:] {
		neighbours := flat.Of(self, without(nodes, self), 0)
		dials := flat.Dials(neighbours, callers, flat.Dials(neighbours, nil, nil))
		if unkept := flat.Unkept(flat.Groups(self), dials); len(unkept) > 0 || len(dials) > flat.Custody.PerNode {
			t.Errorf("%v dials %v, of which none keeps %v", self, dials, unkept)
		}
	}
}

func TestUnkept(t *testing.T) {
	nodes, every := network(0, 1, 1), sets.Upto(flat.Custody.Groups)
	for i, want := range []int{8, 0, 6} {
		if got := flat.Unkept(every, nodes[i:i+1]); len(got) != want {
			t.Errorf("a %s node leaves %v", nodes[i].Role, got)
		}
	}
}
