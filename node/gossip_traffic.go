package node

import (
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// trafficWatch is a pubsub.RawTracer that counts the traffic of a gossipsub.
type trafficWatch struct {
	node    *core
	ofTopic func(string) *counter
	control *counter
}

func newTrafficWatch(n *core, ofTopic func(string) *counter) trafficWatch {
	return trafficWatch{n, ofTopic, n.traffic.of(wire.Control)}
}

func (w trafficWatch) RecvRPC(rpc *pubsub.RPC) {
	w.count(rpc, func(c *counter, size int64) { c.received.Add(size) })
}

func (w trafficWatch) SendRPCCompleted(rpc *pubsub.RPC, to peer.ID, _ time.Duration) {
	w.count(rpc, func(c *counter, size int64) { w.node.traffic.wrote(to, c, size) })
}

func (w trafficWatch) DuplicateMessage(m *pubsub.Message) {
	c := w.ofTopic(m.GetTopic())
	c.duplicates.Add(1)
	c.duplicateBytes.Add(int64(len(m.Data)))
}

func (w trafficWatch) count(rpc *pubsub.RPC, add func(*counter, int64)) {
	rest := proto.Size(&rpc.RPC)
	for _, m := range rpc.Publish {
		add(w.ofTopic(m.GetTopic()), int64(len(m.Data)))
		rest -= len(m.Data)
	}
	if parts := rpc.GetPartial().GetPartialMessage(); len(parts) > 0 {
		add(w.ofTopic(rpc.GetPartial().GetTopicID()), int64(len(parts)))
		rest -= len(parts)
	}
	add(w.control, int64(rest))
}

func (trafficWatch) OnNewOutboundStream(peer.ID, protocol.ID) {}
func (trafficWatch) Join(string)                              {}
func (trafficWatch) Leave(string)                             {}
func (trafficWatch) Graft(peer.ID, string)                    {}
func (trafficWatch) Prune(peer.ID, string)                    {}
func (trafficWatch) ValidateMessage(*pubsub.Message)          {}
func (trafficWatch) DeliverMessage(*pubsub.Message)           {}
func (trafficWatch) RejectMessage(*pubsub.Message, string)    {}
func (trafficWatch) ThrottlePeer(peer.ID)                     {}
func (trafficWatch) SendRPC(*pubsub.RPC, peer.ID)             {}
func (trafficWatch) DropRPC(*pubsub.RPC, peer.ID)             {}
func (trafficWatch) UndeliverableMessage(*pubsub.Message)     {}
