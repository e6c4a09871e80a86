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
	strike *Strike
	beacon []byte
	// chosen marks the oracle nodes that are sent anything. It is nil if all are.
	chosen []bool
}

// Dispersal works out the dispersal under a beacon's value. It holds all shares at once only if the strike Chooses.
func (s *Strike) Dispersal(beacon []byte) Dispersal {
	d, o := Dispersal{strike: s, beacon: beacon}, s.plan.Scenario.Oracle
	if !s.Chooses() {
		return d
	}
	shares := make([][]int, o.Nodes)
	var keepers []int
	for number := s.bribed; number < o.Nodes; number++ {
		if share := d.Share(number); share.Kept {
			shares[number], keepers = share.Sent, append(keepers, number)
		}
	}
	wanted, yesMen := o.Quorum(), s.bribed
	if s.forgery != "" {
		wanted--
	}
	if yesMen = min(yesMen, wanted); s.behaviour == neverVote {
		yesMen = 0
	}
	d.chosen = make([]bool, o.Nodes)
	copy(d.chosen, everything(yesMen))
	for _, number := range worstCoverage(shares, keepers, wanted-yesMen, s.plan.Sampling.Positions) {
		d.chosen[number] = true
	}
	return d
}

// Chooses reports whether the producer picks the oracle nodes that it disperses to.
func (s *Strike) Chooses() bool { return s.thin || s.forgery != "" }

// Share is what becomes of one oracle node's part of a block.
type Share struct {
	// Sent holds the positions sent, and is nil for a node that is left out.
	Sent []int
	// Kept says that an honest node got all of them, and Voted adds the bribed nodes that vote.
	Kept, Voted bool
}

// Share works out an oracle node's.
func (d Dispersal) Share(number int) Share {
	if d.leavesOut(number) {
		return Share{}
	}
	s := d.strike
	assigned := oracle.Assignment(s.plan.Sampling, d.beacon, s.slot, number)
	share := Share{Sent: without(assigned, s.refused)}
	share.Kept = number >= s.bribed && s.corrupt == nil && len(share.Sent) == len(assigned)
	share.Voted = share.Kept || number < s.bribed && s.behaviour != neverVote
	return share
}

func (d Dispersal) leavesOut(number int) bool { return d.chosen != nil && !d.chosen[number] }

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
	if s.Chooses() {
		dispersal, inner := s.Dispersal(beacon[:oracle.BeaconSize]), server
		server = func(ctx context.Context, request node.Request) (node.Reply, error) {
			if dispersal.leavesOut(slices.Index(d.oracleNodes, request.Peer)) {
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
