package engine

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// keyedLink is a key that shapes a link, and whether it limits bandwidth.
type keyedLink struct {
	key     string
	limited bool
}

func links(s *scenario.Scenario) (keys []keyedLink) {
	add := func(prefix string, l scenario.Link) {
		keys = append(keys, keyedLink{key: prefix + ".latency"}, keyedLink{key: prefix + ".jitter"},
			keyedLink{prefix + ".up", l.Up != nil && *l.Up > 0}, keyedLink{prefix + ".down", l.Down != nil && *l.Down > 0})
	}
	add("network", s.Network.Link)
	add("network.producer", s.Network.Producer)
	add("network.full", s.Network.Full)
	add("network.light", s.Network.Light)
	add("network.oracle", s.Network.Oracle)
	for i, class := range s.Network.Classes {
		add(fmt.Sprintf("network.classes[%d]", i), class.Link)
	}
	return keys
}

// fullNodesOf returns the full nodes that a light node dials. They take turns, so that each has as many.
func fullNodesOf(p *plan.Plan, light int) []int {
	chosen := make([]int, p.Route.FullLinks())
	for i := range chosen {
		chosen[i] = (light + i) % p.Scenario.Nodes.Full
	}
	return chosen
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

// honestLinks counts those of a network with so many light nodes.
func honestLinks(p *plan.Plan, light int) int {
	full := p.Scenario.Nodes.Full
	count := light*(1+p.Route.FullLinks()+min(p.Scenario.Network.Topology.LightLinks, light-1)) + full*(full+1)/2
	return count + p.OracleNodes()*(2+full)
}

// linkCount counts the links of the network at its largest.
func linkCount(p *plan.Plan) int {
	light, full := p.LightNodes(), p.Scenario.Nodes.Full
	count := honestLinks(p, light)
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
