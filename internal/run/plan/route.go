package plan

import (
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Route is how symbols travel: which roles there are, whom they dial, what their
// links carry, and what follows for the forecast. Package node has its counterpart.
type Route interface {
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
	// fetched is what the producer must send to all full nodes, and what each must get, for one block.
	fetched() (sent, received float64)
	committee() *report.Committee
	fits(*chain.Oracle) bool
}

func routeOf(p *Plan) Route {
	if o := p.Scenario.Oracle; o != nil {
		return SideChain{Direct{p}, o}
	}
	return Direct{p}
}

// Direct is the route on which everyone asks the producer first.
type Direct struct{ plan *Plan }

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

func (r Direct) fetched() (sent, received float64) {
	block := float64(r.plan.CodedBytes())
	return float64(r.Nodes(report.FullNode)) * block, block
}

func (Direct) committee() *report.Committee { return nil }

func (Direct) fits(o *chain.Oracle) bool { return o == nil }

func (r Direct) chooseSampling() (err error) {
	p := r.plan
	asked := p.Scenario.Sampling
	p.Sampling = sampling.Plan{Positions: scheme.Base(p.Scheme).N, Count: asked.Count, Replacement: asked.Replacement}
	floor, exact := scheme.Floor(p.Scheme)
	key, caveat := "sampling.count", "a smaller stopping set may exist, which samples would notice less often"
	if asked.Count == 0 {
		key = "sampling.confidence"
		p.Sampling.Count, err = sampling.SamplesFor(p.Sampling.Positions, floor, 1-asked.Confidence, asked.Replacement)
		caveat = fmt.Sprintf("%d samples do not guarantee the confidence", p.Sampling.Count)
	}
	if !exact {
		p.Notes = append(p.Notes, "the threshold of this code is only an upper bound, so "+caveat)
	}
	if err == nil {
		err = p.Sampling.Validate()
	}
	if err != nil {
		_, cause := keyed.Split(err)
		return p.Scenario.Errorf(key, "%v", cause)
	}
	if p.Strategy, err = p.Registry.NewStrategy(asked.Strategy, p.Sampling); err != nil {
		return p.Scenario.Errorf("sampling.strategy", "%v", err)
	}
	if asked.Count == 0 && asked.Strategy.Custom() != "" {
		p.Notes = append(p.Notes, fmt.Sprintf("%d samples give the confidence if drawn uniformly; the strategy %s may need others", p.Sampling.Count, asked.Strategy.Name()))
	}
	return nil
}
