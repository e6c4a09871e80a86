package attack

import (
	"context"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/host"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

func (s *Strike) equivocate(*scenario.Equivocate) error {
	if s.plan.PayloadBytes == 0 {
		return refuse("", "two blocks cannot differ while the payload is empty")
	}
	s.equivocates = true
	return nil
}

// showHalves hands each of two headers to every second peer, in place of gossip.
func showHalves(ctx context.Context, h host.Host, twins [2]*chain.Header, running *sync.WaitGroup) {
	peers := h.Network().Peers()
	slices.Sort(peers)
	for i, id := range peers {
		running.Go(func() {
			_ = send(ctx, h, id, wire.Tell, &wire.Item{Kind: &wire.Item_Header{Header: twins[i%2].Bytes()}}, nil)
		})
	}
}
