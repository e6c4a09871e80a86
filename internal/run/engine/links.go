package engine

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
)

// keyedLink is a key that shapes a link. If it makes time decide verdicts, limit says by what.
type keyedLink struct{ key, limit string }

func links(s *scenario.Scenario) []keyedLink {
	keys := []keyedLink{{key: "network.regions"}}
	s.Network.EachLink(func(prefix string, l scenario.Link) {
		add := func(key string, limits bool, limit string) {
			if !limits {
				limit = ""
			}
			keys = append(keys, keyedLink{"network." + prefix + key, limit})
		}
		add("latency", false, "")
		add("jitter", false, "")
		add("slow_start", false, "")
		add("up", l.Up != nil && *l.Up > 0, "bandwidth")
		add("down", l.Down != nil && *l.Down > 0, "bandwidth")
		add("loss", l.Lost() > 0, "packet loss")
	})
	return keys
}

// fullNodesOf returns the full nodes that a light node dials. They take turns, so that each has as many.
func fullNodesOf(p *plan.Plan, light int) []int {
	chosen := make([]int, p.FullLinks())
	for i := range chosen {
		chosen[i] = (light + i) % p.Scenario.Nodes.Full
	}
	return chosen
}

// chooseLightPeers says which light nodes those from the first on dial.
func chooseLightPeers(p *plan.Plan, light []*member, first int) {
	for _, m := range light[first:] {
		m.sybilPeers = nil
		if p.Peers() > 0 {
			m.lightPeers = p.Dials(m.role, m.number).Light
		} else {
			m.lightPeers = lightNodesOf(p, m.number, len(light))
		}
	}
	if p.Peers() == 0 {
		linkKeepers(p, light, first)
	}
}

// hubsOf says whether a full or light node dials the producer, and which full nodes.
func hubsOf(p *plan.Plan, m *member) (producer bool, full []int) {
	switch {
	case p.Flat():
		dialled := p.Dials(m.role, m.number)
		return dialled.Producer, dialled.Full
	case m.role == report.FullNode:
		// One end of each pair dials; the other learns of it from the call.
		return !p.SideChain(), sets.Upto(m.number)
	}
	return p.Route.Links.Producer, fullNodesOf(p, m.number)
}

// lightNodesOf returns the light nodes that one dials, drawn from the first so many.
func lightNodesOf(p *plan.Plan, light, among int) []int {
	random := p.Random(plan.Topology, uint64(light))
	var chosen []int
	for len(chosen) < min(p.Scenario.Network.Topology.LightLinks, among-1) {
		if other := random.IntN(among); other != light && !slices.Contains(chosen, other) {
			chosen = append(chosen, other)
		}
	}
	return chosen
}

// linkKeepers has the light nodes from the first on dial others that keep one of their groups. In each
// group the links form random cycles and a matching, so that all have as many and news spreads fast.
func linkKeepers(p *plan.Plan, light []*member, first int) {
	wanted := p.GroupLinks()
	if wanted == 0 {
		return
	}
	keepers := make([][]*member, p.Custody.Groups)
	for _, m := range light {
		for _, group := range p.KeepingOf(m.number).Custody.Of(peerid.NodeID(m.id)) {
			keepers[group] = append(keepers[group], m)
		}
	}
	link := func(a, b *member) {
		// The earlier may be running already, and would not learn of the link.
		if a.number < b.number {
			a, b = b, a
		}
		if a != b && a.number >= first && !slices.Contains(a.lightPeers, b.number) && !slices.Contains(b.lightPeers, a.number) {
			a.lightPeers = append(a.lightPeers, b.number)
		}
	}
	// Where one end would pick a Sybil so does the other, and each then has them in proportion to their number.
	choices := p.Random(plan.SybilKeepers, uint64(first))
	diverted := func(a, b *member, honest int) bool {
		if _, picked := p.Sybils.Pick(choices, honest, nil); !picked {
			return false
		}
		for _, m := range []*member{a, b} {
			if sybil, picked := p.Sybils.Pick(choices, 0, m.sybilPeers); picked && m.number >= first {
				m.sybilPeers = append(m.sybilPeers, sybil)
			}
		}
		return true
	}
	random := p.Random(plan.Keepers, uint64(first))
	for number, group := range keepers {
		for left := wanted; left > 0; left -= 2 {
			random.Shuffle(len(group), func(i, j int) { group[i], group[j] = group[j], group[i] })
			for i, m := range group {
				next := group[(i+1)%len(group)]
				if (left > 1 || i%2 == 0) && (!p.Sybils.Claim(number) || !diverted(m, next, len(group)-1)) {
					link(m, next)
				}
			}
		}
	}
}

// honestLinks counts those of a network with so many light nodes.
func honestLinks(p *plan.Plan, light int) int {
	full := p.Scenario.Nodes.Full
	if peers := min(p.Peers(), light+full); p.Flat() {
		return (1 + full + light) * peers / 2
	} else if peers > 0 {
		return light*(peers+p.FullLinks()+1)/2 + full*(full+1)/2
	}
	count := light*(p.FullLinks()+min(p.Scenario.Network.Topology.LightLinks, light-1)) + full*(full+1)/2
	if p.Unsampled() == nil {
		count += light
	}
	keepers := p.MeanGroups() * linkedKeepers(p, light)
	count += int(float64(light) * max(0, min(float64(light-1), keepers)) / 2)
	return count + p.OracleNodes()*(2+full)
}

// linkedKeepers is how many other keepers of one group a light node is linked to: no more than chance gives the group.
func linkedKeepers(p *plan.Plan, light int) float64 {
	others := float64(light-1) * p.MeanGroups() / float64(p.Custody.Groups)
	return min(float64(p.GroupLinks()), others)
}

// linkCount counts the links of the network at its largest.
func linkCount(p *plan.Plan) int {
	light, full := p.LightNodes(), p.Scenario.Nodes.Full
	count := honestLinks(p, light) + sybilLinks(p)
	if rogues := mostRogues(p); rogues > 0 {
		count += light + rogues*(full+min(p.Samplers(), director.MaxRogueTargets))
	}
	return count
}

func mostRogues(p *plan.Plan) (most int) {
	for _, struck := range phaseEffects(p) {
		most = max(most, len(struck.Rogues()))
	}
	return most
}

// phaseEffects returns the effects on a block of each phase of a plan that has been checked.
func phaseEffects(p *plan.Plan) (all []*effects.Effects) {
	for _, phase := range p.Scenario.Phases {
		if struck, err := attacks.Apply(p, 0, phase.Attacks); err == nil {
			all = append(all, struck)
		}
	}
	return all
}
