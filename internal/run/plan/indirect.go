package plan

import (
	"fmt"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/report"
)

// indirect is what the routes share on which light nodes never link to the producer.
type indirect struct {
	Direct
	name chain.Route
}

// Name implements Route.
func (r indirect) Name() chain.Route { return r.name }

// Unsampled implements Route.
func (r indirect) Unsampled() error {
	return fmt.Errorf("on the route %s, light nodes never ask the producer, so it cannot treat them apart; use route: direct", r.name)
}

func (r indirect) chooseSampling() error {
	if r.FullLinks() == 0 && !r.plan.Setting.Processes {
		return r.plan.Scenario.Errorf("network.topology.full_links", "on the route %s, a light node without a full node hears of no block; use 1 or more", r.name)
	}
	return r.Direct.chooseSampling()
}

// detour has the two lulls in which a full node gets nothing before it asks the producer.
func (r indirect) detour() time.Duration { return r.plan.firstLull() + r.plan.patience() }

// Relay is the route on which full nodes complete a block from each other's slices, and serve light nodes.
type Relay struct{ indirect }

// Relayed implements Route.
func (Relay) Relayed() bool { return true }

func (r Relay) loads() (least, most []load) {
	p := r.plan
	most = r.mostLoads()
	block, full, samples := float64(p.CodedBytes()), float64(p.Scenario.Nodes.Full), float64(p.SampleBytes())
	most[0] = load{"producer", full * block, 0}
	return []load{{"producer", block, 0}, {"full", block*(full-1)/full + samples*float64(p.Samplers())/full, block}, {"light", 0, samples}}, most
}

func (r Relay) transfers() []int {
	slice := r.plan.CodedBytes() / r.Nodes(report.FullNode)
	return []int{0, slice, 0, slice, r.plan.SampleBytes()}
}

// Subnets is the route custody, on which each group is gossiped among the nodes that keep it.
type Subnets struct{ indirect }

// Refuse implements Route. A group travels whole or not at all.
func (r Subnets) Refuse(positions []bool) []bool {
	custody, refused := r.plan.Custody, make([]bool, r.plan.Custody.Groups)
	for _, position := range sets.Members(positions) {
		refused[custody.Group(position)] = true
	}
	return sets.Of(custody.Positions(len(positions), sets.Members(refused)...), len(positions))
}

// ReplyBytes implements Route. Each group is a reply of its own.
func (r Subnets) ReplyBytes(positions []int) (bytes int) {
	for _, group := range r.plan.Custody.Split(positions) {
		bytes += wire.SampleReplySize(r.plan.Scheme, group)
	}
	return bytes
}

// GroupLinks implements Route.
func (r Subnets) GroupLinks() int {
	const usual = 3
	if asked := r.plan.Scenario.Network.Topology.GroupLinks; asked != nil {
		return *asked
	}
	return usual
}

// Gossiped implements Route.
func (r Subnets) Gossiped() int { return r.plan.Custody.PerNode * r.groupBytes() }

func (r Subnets) verified() int {
	return r.Direct.verified() + r.plan.Custody.PerNode*len(r.plan.Custody.Positions(r.plan.Sampling.Positions, 0))
}

// groupBytes is the size of the largest group with its proofs.
func (r Subnets) groupBytes() int {
	return r.plan.Scheme.BatchSize(r.plan.Custody.Positions(r.plan.Sampling.Positions, 0))
}

func (r Subnets) copies() int { return min(r.plan.copies(), r.Nodes(report.FullNode)) }

func (r Subnets) loads() (least, most []load) {
	p := r.plan
	all, own := float64(p.Custody.Groups*r.groupBytes()), float64(r.Gossiped())
	published := float64(r.copies()) * all
	most = r.mostLoads()
	most[0] = load{"producer", published + float64(p.Scenario.Nodes.Full*p.CodedBytes()), 0}
	mesh := float64(min(wire.LargestMesh, p.Scenario.Nodes.Full+p.Samplers()))
	most = append(most, load{"full", most[1].up + mesh*all, most[1].down + mesh*all}, load{"light", most[2].up + mesh*own, most[2].down + mesh*own})
	return []load{{"producer", published, 0}, {"full", 0, float64(p.Scheme.Spec().Capacity())}, {"light", 0, max(own, float64(p.SampleBytes()))}}, most
}

func (r Subnets) transfers() []int {
	// A group reaches its keepers over a few links, each of which carries some other groups too.
	const hops = 3
	p := r.plan
	share := p.Custody.Groups * r.groupBytes() * r.copies() / r.Nodes(report.FullNode)
	return slices.Concat([]int{share, share}, slices.Repeat([]int{r.Gossiped() / 2}, hops), []int{p.SampleBytes()})
}

// Accomplice returns which of so many accomplices a light node is linked to. It is as
// likely to be linked to one as if it had drawn its full nodes from them and the honest ones.
func (p *Plan) Accomplice(number, accomplices int) (accomplice int, linked bool) {
	if accomplices == 0 {
		return 0, false
	}
	random, all := p.Random(Accomplices, uint64(number)), p.Scenario.Nodes.Full+accomplices
	for drawn := range min(p.Scenario.Network.Topology.FullLinks, all) {
		if chosen := random.IntN(all - drawn); chosen < accomplices {
			return chosen, true
		}
	}
	return 0, false
}
