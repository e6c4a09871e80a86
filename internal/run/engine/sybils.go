package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// pair is a link between two honest nodes, the one with the lower index first.
type pair [2]*member

// relink has the nodes make the links that they would with some Sybils about, and cuts the others.
func (n *network) relink(s plan.Sybils, nodes []director.RogueNode) {
	before := n.pairs()
	n.drawLinks(s, nodes)
	n.link(n.members())
	n.linkSybils()
	after := n.pairs()
	kept := make(map[pair]bool, len(after))
	for _, link := range after {
		kept[link] = true
	}
	for _, link := range before {
		if !kept[link] {
			link[0].disconnect(link[1].id)
		}
	}
	n.unseatKeepers()
	crowding := n.crowding(s, after)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.crowded = crowding
}

func (n *network) drawLinks(s plan.Sybils, nodes []director.RogueNode) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.linking = n.plan.Among(s)
	n.sybils = nodes
	first := 0
	for _, end := range n.batchEnds {
		chooseLightPeers(n.linking, n.light[:end], first)
		first = end
	}
}

// linkSybils tells them whom to dial: where there are hubs, full nodes as any light node does, and otherwise the producer if it has picked them.
func (n *network) linkSybils() {
	p, sybils := n.sybilsAbout()
	if p.Flat() && len(sybils) > 0 {
		for _, number := range p.Dials(report.Producer, 0).Sybils {
			sybils[number].SetPeers(node.Peers{Producer: n.producer.info().Addrs})
		}
		return
	}
	for number, sybil := range sybils {
		var peers node.Peers
		for _, full := range fullNodesOf(p, number) {
			peers.Full = append(peers.Full, n.full[full].info())
		}
		sybil.SetPeers(peers)
	}
}

// unseatKeepers has keepers dial their hubs anew, as many as Sybils would have come before. A full mesh takes no newcomer, so they would all keep their places.
func (n *network) unseatKeepers() {
	p, sybils := n.sybilsAbout()
	if p.Flat() || len(sybils) == 0 {
		return
	}
	keepers := slices.DeleteFunc(slices.Clone(n.lights()), func(m *member) bool { return !slices.ContainsFunc(n.groupsOf(m), p.Sybils.Claim) })
	choices := p.Random(plan.SybilKeepers, math.MaxUint64)
	for _, m := range keepers {
		for _, full := range fullNodesOf(p, m.number) {
			if _, picked := p.Sybils.Pick(choices, len(keepers), nil); picked {
				m.disconnect(n.full[full].id)
			}
		}
	}
}

func (n *network) groupsOf(light *member) []int {
	return n.plan.KeepingOf(light.number).Custody.Of(peerid.NodeID(light.id))
}

// sybilsAbout returns the plan of the present links, and the Sybils that it counts on.
func (n *network) sybilsAbout() (*plan.Plan, []director.RogueNode) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.linking, n.sybils
}

// pairs lists the links that honest nodes want among themselves, each once.
func (n *network) pairs() (all []pair) {
	for _, m := range n.members() {
		peers := n.peersFor(m)
		if len(peers.Producer) > 0 {
			all = append(all, pair{n.producer, m})
		}
		for _, info := range slices.Concat(peers.Full, peers.Light) {
			switch other := n.member(info.ID); {
			case other == nil:
			case other.index < m.index:
				all = append(all, pair{other, m})
			default:
				all = append(all, pair{m, other})
			}
		}
	}
	slices.SortFunc(all, func(a, b pair) int { return cmp.Or(a[0].index-b[0].index, a[1].index-b[1].index) })
	return slices.Compact(all)
}

// crowding counts the honest keepers of each claimed group that each of its keepers is linked to. It is nil without the attack.
func (n *network) crowding(s plan.Sybils, links []pair) *collector.Sybils {
	if len(s.Groups) == 0 {
		return nil
	}
	c := &collector.Sybils{Nodes: s.Nodes, Groups: s.Groups, HonestKeepers: map[string]map[int]int{}}
	for _, m := range slices.Concat(n.full, n.lights()) {
		groups := s.Groups
		if m.role == report.LightNode {
			groups = n.groupsOf(m)
		}
		c.HonestKeepers[m.name] = map[int]int{}
		for _, group := range groups {
			if s.Claim(group) {
				c.HonestKeepers[m.name][group] = 0
			}
		}
	}
	for _, link := range links {
		one := c.HonestKeepers[link[0].name]
		other := c.HonestKeepers[link[1].name]
		for group := range one {
			if _, shared := other[group]; shared {
				one[group]++
				other[group]++
			}
		}
	}
	return c
}

func mostSybils(p *plan.Plan) (most int) {
	for _, struck := range phaseEffects(p) {
		most = max(most, struck.Sybils().Nodes)
	}
	return most
}

// sybilLinks bounds what they add to the links. One that two honest nodes shared may become one for each.
func sybilLinks(p *plan.Plan) int {
	sybils := mostSybils(p)
	honest := honestLinks(p, p.LightNodes())
	links := min(honest, sybils*(1+p.Scenario.Nodes.Full+p.LightNodes()))
	if p.Flat() {
		return links
	}
	return links + sybils*p.FullLinks()
}
