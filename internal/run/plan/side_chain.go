package plan

import (
	"crypto/ed25519"
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// SideChain is the route on which the producer disperses each block to oracle
// nodes, and full nodes rebuild what the ledger records from their shares.
type SideChain struct {
	Direct
	Oracle *scenario.Oracle
}

// Nodes implements Route.
func (r SideChain) Nodes(role report.Role) int {
	switch role {
	case report.Ledger:
		return 1
	case report.OracleNode:
		return r.Oracle.Nodes
	default:
		return r.Direct.Nodes(role)
	}
}

// Lacks implements Route.
func (SideChain) Lacks(role report.Role) error {
	if role == report.LightNode {
		return errors.New("a side chain has no light nodes, and its full nodes never ask the producer")
	}
	return nil
}

// Publisher implements Route.
func (SideChain) Publisher() report.Role { return report.Ledger }

// SamplersKey implements Route.
func (SideChain) SamplersKey() string { return "oracle.nodes" }

// FullLinks implements Route. An oracle node dials all.
func (r SideChain) FullLinks() int { return r.Nodes(report.FullNode) }

// Stores implements Route.
func (SideChain) Stores() bool { return true }

// Forecast implements Route. Full nodes begin only once the ledger has decided.
func (r SideChain) Forecast(t *collector.Truth) {
	t.Forecast, t.NoForecast, t.Varies, t.Recoverable, t.Overtime = "", "", false, false, r.plan.Timing.SampleTimeout
}

func (r SideChain) loads() (least, most []load) {
	return r.leastLoads(0, float64(r.plan.Scheme.Spec().Capacity())), r.mostLoads()
}

func (r SideChain) fits(o *chain.Oracle) bool {
	return o != nil && len(o.Nodes) == r.Oracle.Nodes && o.Quorum == r.Oracle.Quorum() && o.Symbols == r.plan.Sampling.Count
}

// chooseSampling sizes the share of an oracle node, which takes the place of a light node's draw.
func (r SideChain) chooseSampling() error {
	p, o, positions := r.plan, r.Oracle, scheme.Base(r.plan.Scheme).N
	floor, exact := scheme.Floor(p.Scheme)
	needed, err := design.Oracle{Nodes: o.Nodes, Beta: o.Beta, Gamma: o.Gamma, Failure: o.Failure}.Symbols(positions, floor)
	if err != nil {
		return p.Scenario.Errorf("oracle", "%v", err)
	}
	p.Sampling.Plan = sampling.Plan{Positions: positions, Count: needed}
	switch {
	case o.Symbols > positions:
		return p.Scenario.Errorf("oracle.symbols", "%d is more than the %d symbols of the base layer", o.Symbols, positions)
	case o.Symbols > 0:
		p.Sampling.Count = o.Symbols
	}
	if p.SmallShares = p.Sampling.Count < needed; p.SmallShares {
		p.Notes = append(p.Notes, fmt.Sprintf("oracle.symbols is below the %d that the guarantee needs", needed))
	}
	if !exact {
		p.Notes = append(p.Notes, "the threshold of "+p.Scheme.Spec().Scheme+" "+Unproven+", so the shares guarantee nothing")
	}
	return nil
}

// Committee returns the oracle of a genesis, for the keys of the ledger and then the oracle nodes. Without any it is nil.
func (p *Plan) Committee(keys []ed25519.PublicKey) *chain.Oracle {
	if len(keys) == 0 {
		return nil
	}
	return &chain.Oracle{Ledger: keys[0], Nodes: keys[1:], Quorum: p.Scenario.Oracle.Quorum(), Symbols: p.Sampling.Count}
}

// Beacon is the ledger's value for a slot in a seeded run. Attacks get it only from the ledger.
func (p *Plan) Beacon(slot uint64) [committee.BeaconSize]byte {
	return [committee.BeaconSize]byte(p.Bytes(Beacons, slot, committee.BeaconSize))
}

func (r SideChain) committee() *report.Committee {
	p, o := r.plan, r.Oracle
	summary := &report.Committee{Nodes: o.Nodes, Beta: o.Beta, Gamma: o.Gamma, Quorum: o.Quorum(), Symbols: p.Sampling.Count}
	spec := p.Scheme.Spec()
	if f, ok := formulas.Of(p.Scheme, spec); ok {
		summary.FormulaBytes = new(int64(o.Nodes) * int64(p.Sampling.Count) * int64(f.SampleBytes(spec.SymbolSize)))
	}
	return summary
}
