package attack

import (
	"context"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

// A flood is bounded, per block and full node, so that it ends even if nobody drops it.
const (
	floodStreams  = 32
	floodRequests = 64 // on each stream in turn
	floodPause    = 10 * time.Millisecond
)

func (s *Strike) flood(f *scenario.Rogues) error {
	return s.addRogues(f.Nodes, rogueKind{act: floodFullNodes})
}

// floodFullNodes asks for the whole base layer, again and again.
func floodFullNodes(ctx context.Context, r *rogue, header *chain.Header) {
	id := header.ID()
	all := wire.Pack(members(everything(r.plan.Sampling.Positions)))
	var flooding sync.WaitGroup
	for _, full := range r.fullNodes {
		for range floodStreams {
			flooding.Go(func() {
				for range floodRequests {
					if r.host.Network().Connectedness(full) != network.Connected || !Sleep(ctx, floodPause) {
						return
					}
					_ = send(ctx, r.host, full, wire.Sample, &wire.Symbols{Block: id[:], Numbers: all}, nil)
				}
			})
		}
	}
	flooding.Wait()
}
