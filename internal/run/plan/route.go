package plan

import (
	"errors"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// Route is how symbols travel: which roles there are, whom they dial, what their
// links carry, and what follows for the forecast. Package node has its counterpart.
type Route interface {
	// Name is the route in the genesis.
	Name() chain.Route
	// Unsampled says why no light node asks the producer, or returns nil if they do.
	Unsampled() error
	// Relayed reports whether light nodes get nothing of a block that full nodes cannot decode, but from accomplices.
	Relayed() bool
	// Refuse returns the base positions that light nodes cannot get if the producer refuses some.
	Refuse([]bool) []bool
	// ReplyBytes is what a light node downloads for some positions from one source.
	ReplyBytes(positions []int) int
	// GroupLinks is how many other keepers of each of its groups a light node is linked to.
	GroupLinks() int
	// Gossiped is the bytes of the groups that a light node gets for each block.
	Gossiped() int
	// Nodes counts the honest nodes of a role that are there from the start.
	Nodes(report.Role) int
	// Lacks says why there are no nodes of a role for an attack to strike, or returns nil.
	Lacks(report.Role) error
	// Publisher is the role that announces headers, and the one that full nodes dial.
	Publisher() report.Role
	// SamplersKey is the key that counts the nodes which get Sampling.Count symbols of each block.
	SamplersKey() string
	// FullLinks is how many full nodes each of those dials.
	FullLinks() int
	// Stores reports whether they keep their symbols for the whole history.
	Stores() bool
	// Forecast corrects a truth that was worked out for light nodes which ask the producer.
	Forecast(*collector.Truth)

	chooseSampling() error
	// loads are the bytes of one block that no honest one does without, and those at worst.
	loads() (least, most []load)
	// transfers sizes the replies that follow each other, on one connection each, until a light node has its samples.
	transfers() []int
	// detour is how long a full node may wait before it turns to its last source.
	detour() time.Duration
	// verified counts the symbols that a light node verifies for one block.
	verified() int
	committee() *report.Committee
	fits(*chain.Oracle) bool
}

func routeOf(p *Plan) Route {
	if o := p.Scenario.Oracle; o != nil {
		return SideChain{Direct{p}, o}
	}
	switch name := chain.Route(p.Scenario.Route); name {
	case chain.Relay:
		return Relay{indirect{Direct{p}, name}}
	case chain.Subnets:
		return Subnets{indirect{Direct{p}, name}}
	default:
		return Direct{p}
	}
}

// Direct is the route on which everyone asks the producer first.
type Direct struct{ plan *Plan }

// Name implements Route.
func (Direct) Name() chain.Route { return chain.Direct }

// Unsampled implements Route.
func (r Direct) Unsampled() error { return r.plan.Route.Lacks(report.LightNode) }

// Relayed implements Route.
func (Direct) Relayed() bool { return false }

// Refuse implements Route.
func (Direct) Refuse(positions []bool) []bool { return positions }

// ReplyBytes implements Route.
func (r Direct) ReplyBytes(positions []int) int {
	return wire.SampleReplySize(r.plan.Scheme, positions)
}

// GroupLinks implements Route.
func (Direct) GroupLinks() int { return 0 }

// Gossiped implements Route.
func (Direct) Gossiped() int { return 0 }

// Nodes implements Route.
func (r Direct) Nodes(role report.Role) int {
	switch role {
	case report.Producer:
		return 1
	case report.FullNode:
		return r.plan.Scenario.Nodes.Full
	case report.LightNode:
		return r.plan.Scenario.Nodes.Light
	default:
		return 0
	}
}

// Lacks implements Route.
func (Direct) Lacks(role report.Role) error {
	if role == report.OracleNode {
		return errors.New("there is no oracle; add an oracle section")
	}
	return nil
}

// Publisher implements Route.
func (Direct) Publisher() report.Role { return report.Producer }

// SamplersKey implements Route.
func (Direct) SamplersKey() string { return "nodes.light" }

// FullLinks implements Route.
func (r Direct) FullLinks() int {
	return min(r.plan.Scenario.Network.Topology.FullLinks, r.Nodes(report.FullNode))
}

// Stores implements Route.
func (Direct) Stores() bool { return false }

// Forecast implements Route.
func (Direct) Forecast(*collector.Truth) {}

func (r Direct) loads() (least, most []load) {
	block := float64(r.plan.CodedBytes())
	return r.leastLoads(float64(r.Nodes(report.FullNode))*block, block), r.mostLoads()
}

func (r Direct) transfers() []int { return []int{r.plan.CodedBytes(), r.plan.SampleBytes()} }

func (r Direct) detour() time.Duration { return r.plan.firstLull() }

func (r Direct) verified() int { return r.plan.Sampling.Count }

func (Direct) committee() *report.Committee { return nil }

func (Direct) fits(o *chain.Oracle) bool { return o == nil }
