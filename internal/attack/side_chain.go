package attack

import (
	"context"
	"errors"
	"slices"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/oracle"
	"github.com/pcmtnet/pcmtnet/internal/p2p"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/node"
)

// fitsSetting refuses an attack on nodes that the network does not have.
func (s *Strike) fitsSetting(a scenario.Attack) error {
	onOracle := a.CorruptOracle != nil || a.ThinDispersal != nil || a.ForgeVotes != nil
	const noLightNodes = "a side chain has no light nodes, and its full nodes never ask the producer"
	switch {
	case s.plan.Scenario.Oracle == nil && onOracle:
		return refuse("", "there is no oracle; add an oracle section")
	case s.plan.Scenario.Oracle == nil:
	case a.Disclose != nil || a.Release != nil || a.DropProofs != nil || a.JunkSamples != nil || a.Flood != nil:
		return refuse("", noLightNodes)
	case a.Withhold != nil && a.Withhold.From != scenario.Everyone:
		return refuse("from", noLightNodes)
	case a.Corrupt != nil && a.Corrupt.To != scenario.Everyone, a.Delay != nil && a.Delay.To != scenario.Everyone:
		return refuse("to", noLightNodes)
	case a.Equivocate != nil:
		return refuse("", "a side chain's ledger takes one header per slot, so there are no halves to show two to")
	}
	return nil
}

// Dispersal is who gets what of a side chain's block.
type Dispersal struct {
	// Sent holds the positions sent to each oracle node, and is nil for one that is left out.
	Sent [][]int
	// Keepers are the honest nodes that get their whole share, and so keep it and vote.
	Keepers []int
	// Votes adds those of bribed nodes.
	Votes int
}

// Dispersal works out the dispersal under a beacon's value.
func (s *Strike) Dispersal(beacon []byte) Dispersal {
	o := s.plan.Scenario.Oracle
	shares := make([][]int, o.Nodes)
	d := Dispersal{Sent: make([][]int, o.Nodes)}
	for number := range shares {
		shares[number] = oracle.Assignment(s.plan.Sampling, beacon, s.slot, number)
		d.Sent[number] = without(shares[number], s.refused)
		if number >= s.bribed && s.corrupt == nil && len(d.Sent[number]) == len(shares[number]) {
			d.Keepers = append(d.Keepers, number)
		}
	}
	yesMen := s.bribed
	if s.behaviour == neverVote {
		yesMen = 0
	}
	if s.thin || s.forgery != "" {
		wanted := o.Quorum()
		if s.forgery != "" {
			wanted--
		}
		yesMen = min(yesMen, wanted)
		d.Keepers = worstCoverage(shares, d.Keepers, wanted-yesMen, s.plan.Sampling.Positions)
		for number := yesMen; number < o.Nodes; number++ {
			if !slices.Contains(d.Keepers, number) {
				d.Sent[number] = nil
			}
		}
	}
	d.Votes = yesMen + len(d.Keepers)
	return d
}

func (d *Director) findOracleNodes() error {
	if o := d.Chain.Genesis().Oracle; o != nil {
		for _, key := range o.Nodes {
			id, err := p2p.ID(key)
			if err != nil {
				return err
			}
			d.oracleNodes = append(d.oracleNodes, id)
		}
	}
	return nil
}

var errLeftOut = errors.New("left out of the dispersal")

// commit takes a block through the oracle, and reports whether the ledger recorded it.
func (d *Director) commit(ctx context.Context, s *Strike, header *chain.Header, server node.Server) bool {
	err := d.tryCommit(ctx, s, header, server)
	if err != nil && ctx.Err() == nil {
		d.Logger.Info("not committed", zap.Uint64("slot", header.Slot()), zap.Error(err))
	}
	return err == nil
}

func (d *Director) tryCommit(ctx context.Context, s *Strike, header *chain.Header, server node.Server) error {
	beacon, err := d.Producer.Register(ctx, header)
	if err != nil {
		return err
	}
	if s.thin || s.forgery != "" {
		sent, inner := s.Dispersal(beacon[:oracle.BeaconSize]).Sent, server
		server = func(ctx context.Context, request node.Request) (node.Reply, error) {
			if sent[slices.Index(d.oracleNodes, request.Peer)] == nil {
				return node.Reply{}, errLeftOut
			}
			return inner(ctx, request)
		}
	}
	votes, err := d.Producer.Disperse(ctx, header, beacon, server)
	if err != nil {
		return err
	}
	if s.forgery != "" {
		votes = d.padVotes(s.forgery, header, votes)
	}
	return d.Producer.Certify(ctx, header, votes)
}
