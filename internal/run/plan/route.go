package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/text/catch"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (p *Plan) chooseRoute() (err error) {
	asked := p.Scenario.Route
	if p.Route, err = p.Registry.NewRoute(asked.Name(), asked.Keys()); err != nil {
		return p.Scenario.Errorf("route", "%v", err)
	}
	if !p.Route.Links.Producer && p.Unlinked() {
		return p.Scenario.Errorf("network.topology.full_links", "on the route %s, a light node without a full node hears of no block; use 1 or more", p.Route.Name)
	}
	return nil
}

// estimate asks the route what a block costs.
func (p *Plan) estimate() error {
	for _, k := range p.Keepings {
		if err := p.estimateFor(k); err != nil {
			return err
		}
	}
	p.Estimate = p.LargestKeeping().Estimate
	return nil
}

func (p *Plan) estimateFor(k *Keeping) error {
	network := route.Network{
		Scheme: p.Scheme, FullNodes: p.Scenario.Nodes.Full, LightNodes: p.Samplers(), BlockBytes: p.CodedBytes(), SampleBytes: p.drawBytes(k.Sampling),
		Gossip: p.Gossip(), Peers: p.Peers(),
	}
	if custody := p.genesisCustody(); custody != nil {
		network.Custody = *custody
		network.Custody.PerNode = k.Custody.PerNode
	}
	if len(p.Keepings) > 1 {
		network.Subscriptions = p.Subscriptions()
	}
	estimate := generousEstimate
	if estimator, ok := p.Route.Route.(route.Estimator); ok {
		estimate = estimator.Estimate
	}
	err := catch.Panic(func() { k.Estimate = estimate(network) })
	if err = cmp.Or(err, checkEstimate(k.Estimate)); err != nil {
		return p.Scenario.Errorf("route", "%v", p.Registry.Fail(registry.Routes, p.Route.Name, err))
	}
	if p.SideChain() {
		k.Estimate.Least = dispersalLoads(network)
	}
	p.spareKnownCells(&k.Estimate.Least)
	return nil
}

// generousEstimate has every node get the whole block from each peer of a mesh, and send it to each.
func generousEstimate(n route.Network) route.Estimate {
	const hops = 6
	// A block that is cut into messages repeats some proofs in each.
	const growth = 4
	gossiped := growth * n.BlockBytes
	bytes := float64(max(n.Gossip.MeshHigh, chain.DefaultGossip().MeshHigh)) * float64(gossiped)
	flooded := route.Load{Up: bytes, Down: bytes}
	return route.Estimate{
		Extra:     route.Loads{Producer: route.Load{Up: bytes}, Full: flooded, Light: flooded},
		Transfers: append(slices.Repeat([]int{n.BlockBytes}, hops), n.SampleBytes),
		Lulls:     3, GossipedSymbols: scheme.Symbols(n.Scheme), GossipedBytes: gossiped,
	}
}

func checkEstimate(e route.Estimate) error {
	least := float64(slices.Min(slices.Concat(e.Transfers, []int{e.Lulls, e.GossipedSymbols, e.GossipedBytes})))
	for _, load := range slices.Concat(byRole(e.Least), byRole(e.Extra)) {
		least = min(least, load.Up, load.Down)
	}
	if least < 0 || math.IsNaN(least) {
		return errors.New("its Estimate has a number that is negative or NaN")
	}
	return nil
}

// Unsampled says why no light node asks the producer, or returns nil if they do.
func (p *Plan) Unsampled() error {
	if !p.Route.Links.Producer {
		return fmt.Errorf("on the route %s, light nodes never ask the producer, so it cannot treat them apart; use route: direct", p.Route.Name)
	}
	return p.Lacks(report.LightNode)
}

// Relayed reports whether light nodes get nothing of a block that full nodes cannot decode, but from accomplices.
func (p *Plan) Relayed() bool { return p.Route.Supply == route.Nothing }

// WholeGroups reports whether a group travels whole or not at all.
func (p *Plan) WholeGroups() bool { return p.Route.Supply == route.Groups }

// Refuse returns the base positions that light nodes cannot get if the producer refuses some.
func (p *Plan) Refuse(positions []bool) []bool {
	if !p.WholeGroups() {
		return positions
	}
	refused := make([]bool, p.Custody.Groups)
	for _, position := range sets.Members(positions) {
		refused[p.Custody.Group(position)] = true
	}
	return sets.Of(p.Custody.Positions(len(positions), sets.Members(refused)...), len(positions))
}

// GroupLinks is how many other keepers of each of its groups a light node is linked to.
func (p *Plan) GroupLinks() int {
	if asked := p.Scenario.Network.Topology.GroupLinks; asked != nil && p.Route.Links.Keepers > 0 {
		return *asked
	}
	if p.Flat() {
		return p.Gossip().Mesh
	}
	return p.Route.Links.Keepers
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
