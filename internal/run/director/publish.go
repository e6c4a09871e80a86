package director

import (
	"context"
	"errors"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/node"
)

// publish gets a signed block to the network, and reports whether later blocks may build on it.
func (d *Director) publish(ctx context.Context, e *effects.Effects, header *chain.Header, blocks made) (bool, error) {
	if d.Plan.SideChain() {
		err := d.commit(ctx, e, header, blocks.proposal.Server)
		if err != nil && ctx.Err() == nil {
			d.Logger.Info("not committed", zap.Uint64("slot", header.Slot()), zap.Error(err))
		}
		return err == nil, nil
	}
	if blocks.twin == nil {
		d.Producer.Announce(header)
		return true, nil
	}
	twin, err := d.serveTwin(blocks.twin)
	if err != nil {
		return true, err
	}
	peers, _, _ := d.Env.Peers()
	// Where only full nodes link to the producer, a single one gets both.
	if len(peers) == 1 && d.Plan.Unsampled() != nil {
		peers = append(peers, peers[0])
	}
	d.showHalves(ctx, peers, [2]*chain.Header{header, twin})
	return true, nil
}

// showHalves hands each of two headers to every second peer, in place of gossip.
func (d *Director) showHalves(ctx context.Context, peers []peer.ID, twins [2]*chain.Header) {
	for i, id := range peers {
		d.running.Go(func() { _ = d.Producer.Tell(ctx, id, twins[i%2]) })
	}
}

var errLeftOut = errors.New("left out of the dispersal")

// commit takes a block through the oracle, and fails unless the ledger records it.
func (d *Director) commit(ctx context.Context, e *effects.Effects, header *chain.Header, server node.Server) error {
	beacon, err := d.Producer.Register(ctx, header)
	if err != nil {
		return err
	}
	if e.Chooses() {
		dispersal, inner := e.Dispersal(beacon[:committee.BeaconSize]), server
		server = func(ctx context.Context, request node.Request) (node.Reply, error) {
			if dispersal.LeavesOut(slices.Index(d.briber.OracleNodes, request.Peer)) {
				return node.Reply{}, errLeftOut
			}
			return inner(ctx, request)
		}
	}
	votes, err := d.Producer.Disperse(ctx, header, beacon, server)
	if err != nil {
		return err
	}
	return d.Producer.Certify(ctx, header, e.Certificate(d.briber, header, votes))
}
