package node

import (
	"log/slog"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

// joinRouted gives the route's topics a gossipsub of their own: a full node sends headers and
// proofs to all its peers, and could not do so with every symbol. Nor do proofs then queue behind them.
func (n *core) joinRouted() (err error) {
	topics := n.machine.Topics()
	if topics == nil {
		return nil
	}
	names := make([]string, len(topics.Keep))
	for i, topic := range topics.Keep {
		names[i] = wire.Protocol(topics.Name).Numbered(n.machine.Chain.ID(), topic)
	}
	// PublishBatch has no way out once its gossipsub has stopped.
	if n.gossip.routed, err = pubsub.NewGossipSub(n.lasting, gossipHost{n.host, n}, n.routedOptions(topics, names)...); err != nil {
		return err
	}
	for i, topic := range topics.Keep {
		// Not inline: a message may wait for its header, or for the processor.
		if err := n.join(n.gossip.routed, role.Topic(topic), names[i]); err != nil {
			return err
		}
	}
	return nil
}

func (n *core) routedOptions(topics *route.Topics, names []string) []pubsub.Option {
	params := n.gossipParams()
	params.Dlo, params.D, params.Dhi = wire.LeastMesh, wire.Mesh, wire.LargestMesh
	if n.machine.Tier == role.Source {
		// Each message then leaves just so many times, and nobody is offered more. No other Dout passes gossipsub's check.
		params.Dlo, params.D, params.Dhi, params.Dscore, params.Dout = topics.Copies, topics.Copies, topics.Copies, 0, -1
		params.Dlazy, params.GossipFactor = 0, 0
	}
	// A block's messages come in one burst, and may meet those of the last.
	queue := max(gossipQueue, 4*topics.PerBlock*len(names))
	counted := n.traffic.of(wire.Protocol(topics.Name))
	return append(wire.GroupOptions(wire.RoutedLimit(topics.MaxSize)),
		pubsub.WithGossipSubParams(params),
		pubsub.WithFloodPublish(false),
		// A message that is forgotten while peers still offer it would be fetched again.
		pubsub.WithSeenMessagesTTL(max(pubsub.TimeCacheDuration, wire.ExchangeTime(n.machine.Chain.SharedGenesis().Timing))),
		pubsub.WithPeerOutboundQueueSize(queue),
		pubsub.WithValidateQueueSize(wire.LargestMesh*queue/4),
		pubsub.WithValidateWorkers(1),
		pubsub.WithSubscriptionFilter(pubsub.NewAllowlistSubscriptionFilter(names...)),
		pubsub.WithBlacklist(outsiders{n, topics.With}),
		n.inspector(func(from peer.ID, rpc *pubsub.RPC) bool { return n.machine.AdmitRouted(from, len(rpc.Publish)) }),
		pubsub.WithRawTracer(routedWatch{newTrafficWatch(n, func(string) *counter { return counted })}),
		pubsub.WithLogger(slog.New(slog.DiscardHandler)),
	)
}

// routedWatch counts the traffic of the route's topics, and notices a stream that ends.
type routedWatch struct{ trafficWatch }

func (w routedWatch) OnClosedOutboundStream(id peer.ID) {
	w.node.restartGossip(id, "a stream of the route's gossip ended")
}
