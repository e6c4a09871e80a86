package daemon

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/testnet/neighbours"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

var flatRule = neighbours.Rule{Peers: 8, Mesh: 3, Custody: sampling.Custody{Groups: 8, PerNode: 2}}

// choosers is a made-up network on a made-up clock. Its nodes stand in the order in which they came.
type choosers struct {
	rule  neighbours.Rule
	nodes []*chooser
	// finds says whether one node has the address of another, by their places.
	finds func(node, other int) bool
	fixed []peer.ID
	now   time.Time
	// conns lead from the node that dialled.
	conns    map[[2]peer.ID]bool
	dialling [][2]peer.ID
	// cut holds the links that were hung up, and flaps counts those that were made again.
	cut                  map[[2]peer.ID]bool
	made, changes, flaps int
}

func findsAll(int, int) bool            { return true }
func findsEarlier(node, other int) bool { return other < node }

func newChoosers(rule neighbours.Rule, finds func(int, int) bool) *choosers {
	return &choosers{rule: rule, finds: finds, now: time.Unix(0, 0), conns: map[[2]peer.ID]bool{}, cut: map[[2]peer.ID]bool{}}
}

func (n *choosers) add(role report.Role, count int) *choosers {
	for range count {
		n.made++
		self := neighbours.Node{ID: peer.ID(fmt.Sprint("node-", n.made)), Role: role}
		n.nodes = append(n.nodes, newChooser(n.rule, self))
	}
	return n
}

func (n *choosers) kill(place int) {
	id := n.nodes[place].self.ID
	maps.DeleteFunc(n.conns, func(ends [2]peer.ID, _ bool) bool { return slices.Contains(ends[:], id) })
	n.nodes = slices.Delete(n.nodes, place, place+1)
}

func (n *choosers) linked(a, b peer.ID) bool {
	return n.conns[[2]peer.ID{a, b}] || n.conns[[2]peer.ID{b, a}]
}

func (n *choosers) step(place int) {
	c := n.nodes[place]
	var found []neighbours.Node
	var callers []peer.ID
	for i, other := range n.nodes {
		hidden := c.self.Role == report.FullNode && other.self.Role == report.LightNode
		if i != place && n.finds(place, i) && !hidden && c.self.Role != report.Producer {
			found = append(found, other.self)
		}
		if n.conns[[2]peer.ID{other.self.ID, c.self.ID}] {
			callers = append(callers, other.self.ID)
		}
	}
	for _, id := range c.choose(n.now, found, n.fixed, callers) {
		if conn := [2]peer.ID{c.self.ID, id}; n.conns[conn] {
			delete(n.conns, conn)
			n.cut[conn] = !n.linked(c.self.ID, id)
			n.cut[[2]peer.ID{id, c.self.ID}] = n.cut[conn]
			n.changes++
		}
	}
	for _, other := range c.dials {
		if !n.linked(c.self.ID, other.ID) && slices.Contains(found, other) {
			n.dialling = append(n.dialling, [2]peer.ID{c.self.ID, other.ID})
		}
	}
}

// round lets all nodes choose before any dial arrives, so that two may dial each other.
func (n *choosers) round() {
	for place := range n.nodes {
		n.step(place)
	}
	for _, conn := range n.dialling {
		n.conns[conn] = true
		n.changes++
		if n.cut[conn] {
			n.flaps++
		}
	}
	n.dialling = nil
	n.now = n.now.Add(2 * time.Second)
}

// settle runs until no link has changed for longer than any lingers.
func (n *choosers) settle(t *testing.T) {
	t.Helper()
	clear(n.cut)
	began := n.now
	for changed := n.now; n.now.Sub(changed) <= 3*noticeTime(len(n.nodes)); {
		before := n.changes
		n.round()
		if n.changes > before {
			changed = n.now
		}
		if changed.Sub(began) > 2*time.Minute {
			t.Fatal("the links keep changing")
		}
	}
}

func (n *choosers) counts() (counts []int) {
	for _, c := range n.nodes {
		count := len(n.fixed)
		for _, other := range n.nodes {
			if n.linked(c.self.ID, other.self.ID) {
				count++
			}
		}
		counts = append(counts, count)
	}
	return counts
}

func (n *choosers) wantLinks(t *testing.T, when string, least, most int) {
	t.Helper()
	n.settle(t)
	if counts := n.counts(); slices.Min(counts) < least || slices.Max(counts) > most {
		t.Errorf("%s: nodes have %v links, want %d to %d", when, counts, least, most)
	}
}

func TestLinksHealWithoutFlapping(t *testing.T) {
	n := newChoosers(flatRule, findsAll).add(report.Producer, 1).add(report.FullNode, 4)
	n.wantLinks(t, "without light nodes", 4, 4)
	n.add(report.LightNode, 20).wantLinks(t, "at first", 7, 9)
	n.add(report.LightNode, 3).wantLinks(t, "after three joined", 7, 9)
	n.kill(10)
	n.kill(1)
	n.wantLinks(t, "after two died", 7, 9)
	n.add(report.FullNode, 1).wantLinks(t, "after a full node joined", 7, 9)
	if n.flaps > 0 {
		t.Errorf("%d links were cut and made again", n.flaps)
	}
}

func TestFullNodesFillUpWithEachOther(t *testing.T) {
	newChoosers(flatRule, findsAll).add(report.Producer, 1).add(report.FullNode, 16).add(report.LightNode, 4).wantLinks(t, "with few light nodes", 6, 10)
}

func TestCallersCountWhereNodesFindOnlySome(t *testing.T) {
	findsNext := func(node, other int) bool { return other < 2 || (other-node+34)%34 <= 12 }
	for name, finds := range map[string]func(int, int) bool{"the earlier": findsEarlier, "the next": findsNext} {
		n := newChoosers(flatRule, finds).add(report.Producer, 1).add(report.FullNode, 3)
		for range 30 {
			n.add(report.LightNode, 1).round()
		}
		n.settle(t)
		light := n.counts()[4:]
		if slices.Min(light) < 7 || slices.Max(light) > 12 {
			t.Errorf("each finds %s: light nodes have %v links", name, light)
		}
	}
}

func TestLightNodesFillUpBesideTheirHubs(t *testing.T) {
	n := newChoosers(neighbours.Rule{Peers: 8}, findsAll).add(report.LightNode, 20)
	n.fixed = []peer.ID{"producer", "full-1", "full-2"}
	n.wantLinks(t, "with three hubs", 7, 9)
	n.fixed = n.fixed[:1]
	n.wantLinks(t, "with one", 7, 9)
}

func TestMaxPeersFollowsTheGenesis(t *testing.T) {
	for _, c := range []struct {
		flag, peers int
		given       bool
		want        int // 0 for an error
	}{{64, 0, false, 64}, {64, 10, false, 64}, {64, 70, false, 140}, {70, 70, true, 70}, {69, 70, true, 0}, {0, 0, true, 0}} {
		f := Flags{maxPeers: c.flag}
		if err := f.fitMaxPeers(c.peers, c.given); (err != nil) != (c.want == 0) || err == nil && f.maxPeers != c.want {
			t.Errorf("%+v: %d, %v", c, f.maxPeers, err)
		}
	}
}
