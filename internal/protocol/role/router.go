package role

import (
	"cmp"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

const (
	// leastQueue replaces gossipsub's queues of 32, which lose messages that come in a burst.
	leastQueue = 256
	// These are gossipsub's own.
	newsMesh, newsMeshLow = 6, 5
	seenTime              = 2 * time.Minute
)

// NewsRouter is how the node gossips headers and proofs. It needs no Call.
func (n *Node) NewsRouter() wire.Router {
	r := wire.Router{Gossip: chain.DefaultGossip(), Seen: seenTime, MaxPayload: fraudproof.MaxSize(n.Chain)}
	r.Mesh, r.MeshLow = newsMesh, newsMeshLow
	r.Heartbeat = n.Heartbeat
	r.Queue = leastQueue
	// Declining a header takes as many messages as getting it twice. For proofs it pays.
	r.IDontWant = n.Chain.MaxHeaderSize() + 1
	r.FloodPublish = !n.meshed || !n.Tier.Honest()
	if n.Tier == Hub && !n.meshed {
		// A light node with one honest full node then gets every proof, not just probably.
		const everyPeer = 1 << 20
		r.MeshLow, r.Mesh, r.MeshHigh, r.Lazy = everyPeer, everyPeer, everyPeer, everyPeer
	}
	return r
}

// TopicsRouter is how it gossips its route's Topics, which it must have. It needs no Call.
func (n *Node) TopicsRouter() wire.Router {
	topics := n.routing.topics
	r := wire.Router{Gossip: chain.DefaultGossip(), MaxPayload: wire.RoutedLimit(n.carriedLimit(), topics.MaxSize)}
	if chosen := n.Chain.SharedGenesis().Gossip; chosen != nil {
		r.Gossip = *chosen
	}
	if n.Partial() {
		r.MaxPayload = wire.RoutedLimit(n.Chain.MaxHeaderSize(), topics.MaxSize) // the bitmaps fit into the room for control
	}
	r.Heartbeat = n.topicsHeartbeat()
	r.Queue = cmp.Or(r.Queue, n.TopicsBurst())
	// A message that is forgotten while peers still offer it would be fetched again.
	r.Seen = max(seenTime, wire.ExchangeTime(n.timing), time.Duration(2*r.Windows)*r.Heartbeat)
	if n.Tier == Source {
		// Each message then leaves just so many times, and nobody is offered more.
		r.MeshLow, r.Mesh, r.MeshHigh = topics.Copies, topics.Copies, topics.Copies
		r.Lazy, r.Factor = 0, 0
	}
	return r
}

func (n *Node) topicsHeartbeat() time.Duration {
	if chosen := n.Chain.SharedGenesis().Gossip; chosen != nil {
		return cmp.Or(chosen.Heartbeat, n.Heartbeat)
	}
	return n.Heartbeat
}

// TopicsBurst is how many messages on them one peer may send at once. A block's come in one burst, and may meet those of the last.
func (n *Node) TopicsBurst() int {
	const blocks, usualParts = 4, 4
	perTopic := n.routing.topics.PerBlock
	if n.Partial() {
		perTopic = usualParts
	}
	return max(leastQueue, blocks*perTopic*len(n.routing.topics.Keep))
}

// Meshes is what a driver knows of the gossip of headers and proofs.
type Meshes interface {
	// Subscribers counts the peers that have said that they take a topic.
	Subscribers(Topic) int
	// Mesh counts those in its mesh, and says how many of them are among some peers.
	Mesh(topic Topic, among []peer.ID) (size, found int)
}

// Ready reports whether the node is linked to all its peers, and gossip reaches it.
func (s Status) Ready(m Meshes) bool {
	switch {
	case !s.tier.Honest() || !s.Linked:
		return false
	case s.tier == Source:
		return !s.Publishes || m.Subscribers(Headers) > 0
	case s.meshed:
		// Its peers' meshes may have no room, and it then lives on their offers.
		return m.Subscribers(Headers) > 0 || s.tier == Hub && len(s.FullNodes) == 0
	}
	for _, topic := range []Topic{Headers, Proofs} {
		size, found := m.Mesh(topic, s.FullNodes)
		// A leaf takes a mesh that is full without its full nodes.
		if found < len(s.FullNodes) && (s.tier != Leaf || size < newsMeshLow) {
			return false
		}
	}
	return true
}

// FullLinks counts the linked full nodes. A source that gossips with no others counts those that its gossip reaches.
func (s Status) FullLinks(m Meshes) int {
	if s.tier == Source && !s.meshed {
		return m.Subscribers(Headers)
	}
	return len(s.FullNodes)
}
