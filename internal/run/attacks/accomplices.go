package attacks

import (
	"context"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// Accomplices stand in for a producer that light nodes cannot reach.
type Accomplices struct{ Rogues }

// Doc describes the attack in the schema.
func (Accomplices) Doc() string {
	return "Add full nodes that answer light nodes as the producer would, also for a block that cannot be decoded."
}

func (a Accomplices) String() string { return a.describe("accomplices") }

// Apply implements attack.Attack.
func (a Accomplices) Apply(e *attack.Effects) error {
	if err := needs(e, report.LightNode); err != nil {
		return err
	}
	if r := all(e).Plan().Route; r.Links.Producer {
		return fmt.Errorf("on the route %s, light nodes ask the producer itself; use route: relay or custody", r.Name)
	}
	all(e).AddAccomplices(a.Nodes, answerAsProducer)
	return needsReach(e)
}

// answerAsProducer has no work on the route custody, where the producer answers no light
// node and honest nodes already pass on every group that it publishes.
func answerAsProducer(ctx context.Context, r *effects.Rogue) {
	length, timeout := r.Plan.Sampling.Positions, r.Plan.Timing.SampleTimeout
	r.Host.SetStreamHandler(wire.Sample.ID(), func(s network.Stream) {
		defer func() { _ = s.Close() }()
		ctx, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		_ = s.SetDeadline(time.Now().Add(timeout))
		var request wire.Symbols
		if _, err := wire.Read(s, &request, wire.SymbolsLimit(length)); err != nil || len(request.Block) != len(chain.Hash{}) {
			return
		}
		positions, err := wire.Unpack(request.Numbers, length)
		server := r.Producer.Server(chain.Hash(request.Block))
		if err != nil || server == nil {
			return
		}
		if reply, err := server(ctx, node.Request{Peer: s.Conn().RemotePeer(), Symbols: positions}); err == nil {
			_, _ = wire.Write(s, &wire.Batch{Numbers: wire.Pack(reply.Symbols), Data: reply.Batch})
		}
	})
}
