package node

import (
	"slices"
	"sync"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// gossipWatch follows gossipsub's mesh, counts its traffic, and notices what it loses.
type gossipWatch struct {
	trafficWatch
	proofTopic string

	mu                    sync.Mutex
	headerMesh, proofMesh map[peer.ID]bool
}

func newGossipWatch(n *core) *gossipWatch {
	headers, proofs, proofTopic := n.traffic.of(wire.Headers), n.traffic.of(wire.Proofs), wire.Proofs.Topic(n.machine.Chain.ID())
	ofTopic := func(topic string) *counter {
		if topic == proofTopic {
			return proofs
		}
		return headers
	}
	return &gossipWatch{
		trafficWatch: newTrafficWatch(n, ofTopic), proofTopic: proofTopic,
		headerMesh: map[peer.ID]bool{}, proofMesh: map[peer.ID]bool{},
	}
}

// Subscribers and Mesh make it a role.Meshes, outside a step.
func (w *gossipWatch) Subscribers(topic role.Topic) int {
	return len(w.node.gossip.topics[topic].ListPeers())
}

func (w *gossipWatch) Mesh(topic role.Topic, among []peer.ID) (size, found int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	mesh := w.headerMesh
	if topic == role.Proofs {
		mesh = w.proofMesh
	}
	for _, id := range among {
		if mesh[id] {
			found++
		}
	}
	return len(mesh), found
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
	w.node.restartGossip(id, "a gossip stream ended")
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.headerMesh, id)
	delete(w.proofMesh, id)
}

// DropRPC is called when a peer's queue is full. The peer would take the headers after a lost proof for a sign that there is none.
func (w *gossipWatch) DropRPC(rpc *pubsub.RPC, to peer.ID) {
	if w.hasProof(rpc) {
		w.node.restartGossip(to, "a proof did not fit into its queue")
	}
}

func (w *gossipWatch) RejectMessage(_ *pubsub.Message, reason string) {
	if reason == pubsub.RejectValidationQueueFull {
		w.node.call(w.node.machine.DoubtGossip)
	}
}

func (w *gossipWatch) hasProof(rpc *pubsub.RPC) bool {
	return slices.ContainsFunc(rpc.Publish, func(m *pb.Message) bool { return m.GetTopic() == w.proofTopic })
}
