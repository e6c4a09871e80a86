package node

import (
	"slices"
	"sync"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// gossipWatch follows gossipsub's mesh, counts its traffic, and notices what it loses.
type gossipWatch struct {
	quietTracer
	node                     *core
	proofTopic               string
	headers, proofs, control *counter

	mu                    sync.Mutex
	headerMesh, proofMesh map[peer.ID]bool
}

func newGossipWatch(n *core) *gossipWatch {
	t := &n.traffic
	return &gossipWatch{
		node: n, proofTopic: wire.Proofs.Topic(n.chain.ID()),
		headers: t.of(wire.Headers), proofs: t.of(wire.Proofs), control: t.of(wire.Control),
		headerMesh: map[peer.ID]bool{}, proofMesh: map[peer.ID]bool{},
	}
}

// meshed reports whether the peers are in both meshes. If orFull, a mesh that takes no more will do.
func (w *gossipWatch) meshed(peers []peer.ID, orFull bool) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, mesh := range []map[peer.ID]bool{w.headerMesh, w.proofMesh} {
		for _, id := range peers {
			if !mesh[id] && (!orFull || len(mesh) < pubsub.GossipSubDlo) {
				return false
			}
		}
	}
	return true
}

func (w *gossipWatch) mesh(topic string) map[peer.ID]bool {
	if topic == w.proofTopic {
		return w.proofMesh
	}
	return w.headerMesh
}

func (w *gossipWatch) Graft(id peer.ID, topic string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.mesh(topic)[id] = true
}

func (w *gossipWatch) Prune(id peer.ID, topic string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.mesh(topic), id)
}

func (w *gossipWatch) OnClosedOutboundStream(id peer.ID) {
	w.node.hangUp(id, "a gossip stream ended")
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.headerMesh, id)
	delete(w.proofMesh, id)
}

func (w *gossipWatch) RecvRPC(rpc *pubsub.RPC) {
	w.count(rpc, func(c *counter, size int64) { c.received.Add(size) })
}

func (w *gossipWatch) SendRPCCompleted(rpc *pubsub.RPC, to peer.ID, _ time.Duration) {
	w.count(rpc, func(c *counter, size int64) { w.node.traffic.wrote(to, c, size) })
}

// DropRPC is called when a peer's queue is full. The peer would take the headers after a lost proof for a sign that there is none.
func (w *gossipWatch) DropRPC(rpc *pubsub.RPC, to peer.ID) {
	if w.hasProof(rpc) {
		w.node.hangUp(to, "a proof did not fit into its queue")
	}
}

func (w *gossipWatch) RejectMessage(_ *pubsub.Message, reason string) {
	if reason == pubsub.RejectValidationQueueFull {
		w.node.doubtGossip()
	}
}

func (w *gossipWatch) hasProof(rpc *pubsub.RPC) bool {
	return slices.ContainsFunc(rpc.Publish, func(m *pb.Message) bool { return m.GetTopic() == w.proofTopic })
}

func (w *gossipWatch) count(rpc *pubsub.RPC, add func(*counter, int64)) {
	rest := proto.Size(&rpc.RPC)
	for _, m := range rpc.Publish {
		c := w.headers
		if m.GetTopic() == w.proofTopic {
			c = w.proofs
		}
		add(c, int64(len(m.Data)))
		rest -= len(m.Data)
	}
	add(w.control, int64(rest))
}

// quietTracer is the rest of pubsub.RawTracer.
type quietTracer struct{}

func (quietTracer) OnNewOutboundStream(peer.ID, protocol.ID) {}
func (quietTracer) Join(string)                              {}
func (quietTracer) Leave(string)                             {}
func (quietTracer) ValidateMessage(*pubsub.Message)          {}
func (quietTracer) DeliverMessage(*pubsub.Message)           {}
func (quietTracer) DuplicateMessage(*pubsub.Message)         {}
func (quietTracer) ThrottlePeer(peer.ID)                     {}
func (quietTracer) SendRPC(*pubsub.RPC, peer.ID)             {}
func (quietTracer) UndeliverableMessage(*pubsub.Message)     {}
