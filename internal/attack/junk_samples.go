package attack

import (
	"context"
	"sync"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

func (s *Strike) junkSamples(j *scenario.Rogues) error {
	return s.addRogues(j.Nodes, rogueKind{act: offerJunk})
}

// offerJunk offers every position, and sends noise of the right length for those that are wanted.
func offerJunk(ctx context.Context, r *rogue, header *chain.Header) {
	const offers = 5
	all := members(everything(r.plan.Sampling.Positions))
	id := header.ID()
	sendNoise := func(s network.Stream) error {
		var reply wire.Symbols
		if _, err := wire.Read(s, &reply, wire.SymbolsLimit(len(all))); err != nil {
			return err
		}
		wanted, err := wire.Subset(reply.Numbers, all)
		if err != nil || len(wanted) == 0 {
			return err
		}
		noise := r.plan.Bytes(plan.Attacker, header.Slot(), r.plan.Scheme.BatchSize(wanted))
		_, err = wire.Write(s, &wire.Batch{Numbers: reply.Numbers, Data: noise})
		return err
	}
	var offering sync.WaitGroup
	for _, full := range r.fullNodes {
		for range offers {
			offering.Go(func() {
				_ = send(ctx, r.host, full, wire.Offer, &wire.Symbols{Block: id[:], Numbers: wire.Pack(all)}, sendNoise)
			})
		}
	}
	offering.Wait()
}
