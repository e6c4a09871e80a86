package node

import (
	"iter"
	"log/slog"
	"maps"
	"slices"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p-pubsub/partialmessages"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// meshed is the extension's state for a peer. The machine keeps the real one, so this only marks who has been in the mesh.
type meshed struct{}

// partialCall is a SendParts, or a Spread if it has no parts.
type partialCall struct {
	topic role.Topic
	block chain.Hash
	to    peer.ID
	parts *cells.Parts
}

func (n *core) topicOptions(topic role.Topic) []pubsub.TopicOpt {
	switch {
	case topic < 0 || !n.machine.Partial():
		return nil
	case n.machine.Tier == role.Source:
		return []pubsub.TopicOpt{pubsub.SupportsPartialMessages()}
	}
	return []pubsub.TopicOpt{pubsub.RequestPartialMessages()}
}

// partialExtension's callbacks run on gossipsub's event loop, for which no step waits.
func (n *core) partialExtension(numbers []int, names []string) pubsub.Option {
	topics := map[string]role.Topic{}
	for i, name := range names {
		topics[name] = role.Topic(numbers[i])
	}
	return pubsub.WithPartialMessagesExtension(&partialmessages.PartialMessagesExtension[meshed]{
		Logger:             slog.New(slog.DiscardHandler),
		GroupTTLByHeatbeat: role.OfferBeats,
		// No state is stored for a sender, so its groups last one heartbeat. That may span many short slots.
		PeerInitiatedGroupLimitPerTopicPerPeer: 64,
		OnIncomingRPC: func(from peer.ID, _ map[peer.ID]meshed, rpc *pb.PartialMessagesExtension) error {
			n.takeParts(from, topics[rpc.GetTopicID()], rpc)
			return nil
		},
		OnEmitGossip: func(topic string, groupID []byte, peers []peer.ID, states map[peer.ID]meshed) {
			for _, id := range peers {
				delete(states, id)
			}
			if block, err := cells.BlockOf(groupID); err == nil {
				n.spawn(n.stepOn(func() role.Input { return n.neighbours(topics[topic], block, peers, true) }))
			}
		},
	})
}

func (n *core) takeParts(from peer.ID, topic role.Topic, rpc *pb.PartialMessagesExtension) {
	shape := n.machine.PartsShape(topic)
	m := &role.Parts{Topic: topic}
	m.Parts, m.Err = shape.Decode(rpc.GetGroupID(), rpc.GetPartsMetadata(), rpc.GetPartialMessage())
	n.spawn(n.stepOn(func() role.Input {
		m.From = n.machine.Sender(from)
		return m
	}))
	if m.Repeated == 0 {
		return
	}
	c := n.traffic.of(wire.Protocol(n.machine.Topics().Name))
	c.duplicateBytes.Add(int64(m.Repeated * shape.CellSize))
	if m.Duplicate() {
		c.duplicates.Add(1)
	}
}

// neighbours needs the node's lock.
func (n *core) neighbours(topic role.Topic, block chain.Hash, ids []peer.ID, lazy bool) role.Input {
	in := &role.Neighbours{Block: block, Topic: topic, Lazy: lazy}
	for _, id := range ids {
		in.Peers = append(in.Peers, n.machine.Sender(id))
	}
	return in
}

func (d driver) Spread(topic role.Topic, block chain.Hash) {
	d.gossip.partial = append(d.gossip.partial, partialCall{topic: topic, block: block})
}

func (d driver) SendParts(to role.Sender, topic role.Topic, parts *cells.Parts) {
	d.gossip.partial = append(d.gossip.partial, partialCall{topic, parts.Block, to.ID(), parts})
}

// flushParts makes a step's calls in their order. Each waits for the event loop, so they are a task.
func (n *core) flushParts() {
	calls := n.gossip.partial
	if len(calls) == 0 {
		return
	}
	n.gossip.partial = nil
	n.do(func() role.Input {
		select {
		case <-n.gossip.started:
			for _, call := range calls {
				n.publishPartial(call)
			}
		case <-n.ctx.Done():
		}
		return nil
	})
}

func (n *core) publishPartial(call partialCall) {
	actions := map[peer.ID]partialmessages.PublishAction{}
	if call.parts != nil {
		metadata, message := n.machine.PartsShape(call.topic).Encode(call.parts)
		actions[call.to] = partialmessages.PublishAction{EncodedPartsMetadata: metadata, EncodedPartialMessage: message}
	}
	var mesh []peer.ID
	err := pubsub.PublishPartial(n.gossip.routed, n.gossip.topics[call.topic].String(), cells.GroupID(call.block),
		func(states map[peer.ID]meshed, _ func(peer.ID) bool) iter.Seq2[peer.ID, partialmessages.PublishAction] {
			if call.parts == nil {
				mesh = slices.Sorted(maps.Keys(states))
			}
			return maps.All(actions)
		})
	// It fails only once gossipsub has stopped.
	if err == nil && len(mesh) > 0 {
		n.spawn(n.stepOn(func() role.Input { return n.neighbours(call.topic, call.block, mesh, false) }))
	}
}
