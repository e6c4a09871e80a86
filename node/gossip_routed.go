package node

import (
	"log/slog"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

// mostValidating bounds a queue that gossipsub allocates whole.
const mostValidating = 1 << 16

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
	router := n.machine.TopicsRouter()
	counted := n.traffic.of(wire.Protocol(topics.Name))
	// One block's messages may come from every peer of a mesh at once.
	validating := min(router.MeshHigh*n.machine.TopicsBurst()/4, mostValidating)
	options := router.Options()
	if router.Partial {
		options = append(options, n.partialExtension(topics.Keep, names))
	}
	return append(options,
		wire.GroupProtocol(router.Partial),
		pubsub.WithValidateQueueSize(max(validating, n.machine.TopicsBurst())),
		pubsub.WithValidateWorkers(1),
		pubsub.WithSubscriptionFilter(pubsub.NewAllowlistSubscriptionFilter(names...)),
		pubsub.WithBlacklist(outsiders{n, n.machine.TopicsFilter()}),
		n.inspector(func(from peer.ID, rpc *pubsub.RPC) bool {
			return n.machine.AdmitRouted(n.machine.Sender(from), len(rpc.Publish))
		}),
		pubsub.WithRawTracer(routedWatch{newTrafficWatch(n, func(string) *counter { return counted })}),
		pubsub.WithLogger(slog.New(slog.DiscardHandler)),
	)
}

// routedWatch counts the traffic of the route's topics, and notices a stream that ends.
type routedWatch struct{ trafficWatch }

func (w routedWatch) OnClosedOutboundStream(id peer.ID) {
	w.node.restartGossip(id, "a stream of the route's gossip ended")
}
