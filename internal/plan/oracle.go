package plan

import (
	"crypto/ed25519"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/design"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/oracle"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// chooseShares sizes the share of an oracle node, which takes the place of a light node's draw.
func (p *Plan) chooseShares() error {
	o, positions := p.Scenario.Oracle, scheme.Base(p.Scheme).N
	floor, exact := scheme.Floor(p.Scheme)
	needed, err := design.Oracle{Nodes: o.Nodes, Beta: o.Beta, Gamma: o.Gamma, Failure: o.Failure}.Symbols(positions, floor)
	if err != nil {
		return p.Scenario.Errorf("oracle", "%v", err)
	}
	p.Sampling = sampling.Plan{Positions: positions, Count: needed}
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
		p.Notes = append(p.Notes, "the threshold of this code is only an upper bound, so the shares guarantee nothing")
	}
	return nil
}

// OracleNodes counts the committee, and is 0 without one.
func (p *Plan) OracleNodes() int {
	if p.Scenario.Oracle == nil {
		return 0
	}
	return p.Scenario.Oracle.Nodes
}

// Samplers counts the nodes that get Sampling.Count symbols of each block: light nodes, or oracle nodes.
func (p *Plan) Samplers() int { return p.LightNodes() + p.OracleNodes() }

// Committee returns the oracle of a genesis, for the given keys.
func (p *Plan) Committee(ledger ed25519.PublicKey, nodes []ed25519.PublicKey) *chain.Oracle {
	return &chain.Oracle{Ledger: ledger, Nodes: nodes, Quorum: p.Scenario.Oracle.Quorum(), Symbols: p.Sampling.Count}
}

// Beacon is the ledger's value for a slot in a seeded run. Attacks get it only from the ledger.
func (p *Plan) Beacon(slot uint64) [oracle.BeaconSize]byte {
	return [oracle.BeaconSize]byte(p.Bytes(Beacons, slot, oracle.BeaconSize))
}

func (p *Plan) fitsCommittee(o *chain.Oracle) bool {
	if o == nil || p.Scenario.Oracle == nil {
		return o == nil && p.Scenario.Oracle == nil
	}
	return len(o.Nodes) == p.OracleNodes() && o.Quorum == p.Scenario.Oracle.Quorum() && o.Symbols == p.Sampling.Count
}

func (p *Plan) describeCommittee() *measure.Committee {
	o := p.Scenario.Oracle
	if o == nil {
		return nil
	}
	committee := &measure.Committee{Nodes: o.Nodes, Beta: o.Beta, Gamma: o.Gamma, Quorum: o.Quorum(), Symbols: p.Sampling.Count}
	spec := p.Scheme.Spec()
	if formulas, ok := design.FormulasOf(p.Scheme, spec); ok {
		committee.FormulaBytes = new(int64(o.Nodes) * int64(p.Sampling.Count) * int64(formulas.SampleBytes(spec.SymbolSize)))
	}
	return committee
}
