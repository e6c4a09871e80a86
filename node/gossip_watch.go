package node

import (
	"slices"
	"sync"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"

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
