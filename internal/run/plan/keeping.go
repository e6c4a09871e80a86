package plan

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// Keeping is what the light nodes that keep equally many groups have in common.
type Keeping struct {
	Custody sampling.Custody
	// Nodes counts them, with those that join later.
	Nodes    int
	Sampling sampling.Tolerant
	Strategy sampling.Strategy
	Estimate route.Estimate
	// classes are those that have some of them, with -1 for nodes of no class.
	classes []int
}

// KeeperRange is the light nodes from First up to, but without, End, which keep equally many groups.
type KeeperRange struct {
	*Keeping
	First, End int
}

func (p *Plan) chooseKeepings() error {
	if err := p.checkClassGroups(); err != nil {
		return err
	}
	p.sortKeepers()
	return nil
}

// sortKeepers sorts the light nodes by their number of groups.
func (p *Plan) sortKeepers() {
	p.addKeepers(p.Scenario.Nodes.Light, false)
	for _, phase := range p.Scenario.Phases {
		p.addKeepers(phase.Join.Light, true)
	}
	if len(p.Keepings) == 0 {
		// A side chain's oracle nodes take their place.
		p.Keepings = []*Keeping{{Custody: p.Custody}}
	}
}

func (p *Plan) checkClassGroups() error {
	for i, class := range p.Scenario.Network.Classes {
		switch key := fmt.Sprintf("network.classes[%d].groups", i); {
		case class.Groups == 0:
		case !p.HasGroups():
			return p.Scenario.Errorf(key, "neither the route %s nor the strategy %s uses groups; make one of them custody, or leave it out",
				p.Route.Name, cmp.Or(p.Scenario.Sampling.Strategy.Name(), registry.Uniform))
		case class.Groups > p.Custody.Groups:
			return p.Scenario.Errorf(key, "%d is more than the %d groups; lower it, or raise custody.groups", class.Groups, p.Custody.Groups)
		}
	}
	return nil
}

// addKeepers takes the next batch of light nodes. Each class has neighbouring numbers in it, and there may be millions.
func (p *Plan) addKeepers(total int, joins bool) {
	network := &p.Scenario.Network
	classOf := func(number int) int { return network.ClassOf(string(report.LightNode), number, total, joins) }
	for first := 0; first < total; {
		class, groups := classOf(first), p.Custody.PerNode
		if class >= 0 {
			groups = cmp.Or(network.Classes[class].Groups, groups)
		}
		nodes := sort.Search(total-first, func(i int) bool { return classOf(first+i) != class })
		first += nodes

		k := p.keeping(groups)
		k.Nodes += nodes
		if !slices.Contains(k.classes, class) {
			k.classes = append(k.classes, class)
		}
		p.extendRanges(k, nodes)
	}
}

// keeping finds or adds that of so many groups.
func (p *Plan) keeping(groups int) *Keeping {
	at, found := slices.BinarySearchFunc(p.Keepings, groups, func(k *Keeping, groups int) int { return k.Custody.PerNode - groups })
	if !found {
		p.Keepings = slices.Insert(p.Keepings, at, &Keeping{Custody: sampling.Custody{Groups: p.Custody.Groups, PerNode: groups}})
	}
	return p.Keepings[at]
}

func (p *Plan) extendRanges(k *Keeping, nodes int) {
	first := 0
	if count := len(p.KeeperRanges); count > 0 {
		last := &p.KeeperRanges[count-1]
		if last.Keeping == k {
			last.End += nodes
			return
		}
		first = last.End
	}
	p.KeeperRanges = append(p.KeeperRanges, KeeperRange{k, first, first + nodes})
}

// RangeOf returns the index of a light node's KeeperRange.
func (p *Plan) RangeOf(number int) int {
	return sort.Search(len(p.KeeperRanges), func(i int) bool { return number < p.KeeperRanges[i].End })
}

// KeepingOf returns that of a light node.
func (p *Plan) KeepingOf(number int) *Keeping { return p.KeeperRanges[p.RangeOf(number)].Keeping }

// GroupsOf returns those that a light node keeps, ascending.
func (p *Plan) GroupsOf(number int) []int { return p.KeepingOf(number).Custody.Of(p.LightID(number)) }

// OwnGroups is the number of groups of a light node, or 0 if that is custody.per_node.
func (p *Plan) OwnGroups(number int) int {
	if groups := p.KeepingOf(number).Custody.PerNode; p.HasGroups() && groups != p.Custody.PerNode {
		return groups
	}
	return 0
}

// LargestKeeping is that of the light nodes with the most groups.
func (p *Plan) LargestKeeping() *Keeping { return p.Keepings[len(p.Keepings)-1] }

// OwnCounts reports whether some light node keeps another number of groups than custody.per_node.
func (p *Plan) OwnCounts() bool {
	return slices.ContainsFunc(p.KeeperRanges, func(r KeeperRange) bool { return p.OwnGroups(r.First) > 0 })
}

// MeanOf averages something over the light nodes.
func (p *Plan) MeanOf(of func(*Keeping) int) float64 {
	if len(p.Keepings) == 1 {
		return float64(of(p.Keepings[0]))
	}
	var sum float64
	for _, k := range p.Keepings {
		sum += float64(k.Nodes) * float64(of(k))
	}
	return sum / float64(p.LightNodes())
}

// Subscriptions sums the numbers of groups of all light nodes.
func (p *Plan) Subscriptions() (sum int) {
	for _, k := range p.Keepings {
		sum += k.Nodes * k.Custody.PerNode
	}
	return sum
}

// MeanGroups is how many a light node keeps on average.
func (p *Plan) MeanGroups() float64 {
	return p.MeanOf(func(k *Keeping) int { return k.Custody.PerNode })
}

// MeanGossipedBytes is how many a light node gets by gossip on average.
func (p *Plan) MeanGossipedBytes() float64 {
	return p.MeanOf(func(k *Keeping) int { return k.Estimate.GossipedBytes })
}

// SamplesOfFirst sums the samples of so many light nodes, from 0 on. Any beyond the last count as average ones.
func (p *Plan) SamplesOfFirst(nodes int) (samples int) {
	if p.Setting.Processes {
		// They are numbered as they come, whatever their class.
		return nodes * p.LargestKeeping().Sampling.Count
	}
	for _, r := range p.KeeperRanges {
		samples += max(0, min(nodes, r.End)-r.First) * r.Sampling.Count
	}
	return samples + max(0, nodes-p.LightNodes())*p.Sampling.Count
}

// reportedKeepers is nil where custody.per_node says it all.
func (p *Plan) reportedKeepers() (all []report.Keepers) {
	if !p.OwnCounts() {
		return nil
	}
	for _, k := range p.Keepings {
		keepers := report.Keepers{Groups: k.Custody.PerNode, Samples: k.Sampling.Count}
		if !p.Setting.Processes {
			keepers.Nodes = k.Nodes
		}
		all = append(all, keepers)
	}
	return all
}
