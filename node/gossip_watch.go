package node

import (
	"sync"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

// gossipWatch follows gossipsub's mesh and counts its traffic.
type gossipWatch struct {
	quietTracer
	proofTopic               string
	headers, proofs, control *counter

	mu                    sync.Mutex
	headerMesh, proofMesh map[peer.ID]bool
}

func newGossipWatch(genesis chain.Hash, t *traffic) *gossipWatch {
	return &gossipWatch{
		proofTopic: wire.Proofs.Topic(genesis),
		headers:    t.of(wire.Headers), proofs: t.of(wire.Proofs), control: t.of(wire.Control),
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
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.headerMesh, id)
	delete(w.proofMesh, id)
}

func (w *gossipWatch) RecvRPC(rpc *pubsub.RPC) {
	w.count(rpc, func(c *counter, size int64) { c.received.Add(size) })
}

func (w *gossipWatch) SendRPC(rpc *pubsub.RPC, _ peer.ID) {
	w.count(rpc, func(c *counter, size int64) { c.sent.Add(size) })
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

func (quietTracer) OnNewOutboundStream(peer.ID, protocol.ID)             {}
func (quietTracer) Join(string)                                          {}
func (quietTracer) Leave(string)                                         {}
func (quietTracer) ValidateMessage(*pubsub.Message)                      {}
func (quietTracer) DeliverMessage(*pubsub.Message)                       {}
func (quietTracer) RejectMessage(*pubsub.Message, string)                {}
func (quietTracer) DuplicateMessage(*pubsub.Message)                     {}
func (quietTracer) ThrottlePeer(peer.ID)                                 {}
func (quietTracer) SendRPCCompleted(*pubsub.RPC, peer.ID, time.Duration) {}
func (quietTracer) DropRPC(*pubsub.RPC, peer.ID)                         {}
func (quietTracer) UndeliverableMessage(*pubsub.Message)                 {}
