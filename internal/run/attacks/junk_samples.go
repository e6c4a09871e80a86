package attacks

import (
	"context"
	"sync"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// JunkSamples forwards junk to full nodes.
type JunkSamples struct{ Rogues }

// Doc describes the attack in the schema.
func (JunkSamples) Doc() string { return "Add light nodes that forward junk as samples." }

func (j JunkSamples) String() string { return j.describe("junk samples") }

// Apply implements attack.Attack.
func (j JunkSamples) Apply(e *attack.Effects) error {
	return j.amongLightNodes(e, effects.RogueKind{Act: offerJunk})
}

// offerJunk offers every position, and sends noise of the right length for those that are wanted.
func offerJunk(ctx context.Context, r *effects.Rogue, header *chain.Header) {
	const offers = 5
	every := sets.Upto(r.Plan.Sampling.Positions)
	id := header.ID()
	sendNoise := func(s network.Stream) error {
		var reply wire.Symbols
		if _, err := wire.Read(s, &reply, wire.SymbolsLimit(len(every))); err != nil {
			return err
		}
		wanted, err := wire.Subset(reply.Numbers, every)
		if err != nil || len(wanted) == 0 {
			return err
		}
		noise := r.Plan.Bytes(plan.Attacker, header.Slot(), r.Plan.Scheme.BatchSize(wanted))
		_, err = wire.Write(s, &wire.Batch{Numbers: reply.Numbers, Data: noise})
		return err
	}
	var offering sync.WaitGroup
	for _, full := range r.FullNodes {
		for range offers {
			offering.Go(func() {
				_ = effects.Send(ctx, r.Host, full, wire.Offer, &wire.Symbols{Block: id[:], Numbers: wire.Pack(every)}, sendNoise)
			})
		}
	}
	offering.Wait()
}
