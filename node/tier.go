package node

import (
	"slices"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// tier is a node's place in the spreading of news. All that sets the tiers apart is here.
//
//	source (producer, ledger) -> hub (full nodes) -> leaf (light and oracle nodes)
type tier interface {
	// listens reports whether the node takes news from peers, rather than only making it.
	listens() bool
	// relays reports whether it passes on all news, and pools symbols with its like.
	relays() bool
	// tune adjusts gossipsub.
	tune(*pubsub.GossipSubParams)
	gossipsWith(peer.ID) bool
	// gossipSources are the peers whose gossip brings the node its proofs, and a hub its headers.
	gossipSources() []peer.ID
	// gossipReady reports whether gossip flows as it should.
	gossipReady() bool
	// fullNodes counts those that are linked, and hasAllFullNodes reports whether gossip from them can be relied on.
	fullNodes() int
	hasAllFullNodes() bool
}

// leaf depends on the full nodes that it dials.
type leaf struct{ n *core }

func newLeaf(n *core) tier { return leaf{n} }

func (leaf) listens() bool                 { return true }
func (leaf) relays() bool                  { return false }
func (leaf) tune(*pubsub.GossipSubParams)  {}
func (t leaf) gossipsWith(id peer.ID) bool { return !t.n.isSource(id) }
func (t leaf) gossipSources() []peer.ID    { return t.n.fullPeers() }
func (t leaf) fullNodes() int              { return len(t.linked()) }
func (t leaf) linked() []peer.ID           { return t.n.connected(t.n.fullPeers()) }

// gossipReady takes a mesh that is full without its full nodes.
func (t leaf) gossipReady() bool { return t.n.gossip.watch.meshed(t.linked(), true) }

func (t leaf) hasAllFullNodes() bool {
	full := t.n.fullPeers()
	return len(full) > 0 && len(t.n.connected(full)) == len(full)
}

// hub passes all gossip to all its peers.
type hub struct{ leaf }

func newHub(n *core) tier { return hub{leaf{n}} }

func (hub) relays() bool               { return true }
func (hub) gossipsWith(peer.ID) bool   { return true }
func (t hub) gossipSources() []peer.ID { return append(t.n.fullPeers(), t.n.route.publisher()) }
func (t hub) gossipReady() bool        { return t.n.gossip.watch.meshed(t.linked(), false) }
func (hub) hasAllFullNodes() bool      { return true }

// tune lets a light node with one honest full node get every proof, not just probably.
func (hub) tune(params *pubsub.GossipSubParams) {
	const everyPeer = 1 << 20
	params.Dlo, params.D, params.Dhi, params.Dlazy = everyPeer, everyPeer, everyPeer, everyPeer
}

// source makes news.
type source struct{ leaf }

func newSource(n *core) tier { return source{leaf{n}} }

func (source) listens() bool    { return false }
func (t source) fullNodes() int { return len(t.n.gossip.headers.ListPeers()) }
func (t source) gossipReady() bool {
	return t.n.host.ID() != t.n.route.publisher() || t.fullNodes() > 0
}

// gossipsWith takes only full nodes, which spares two streams for every light node.
func (t source) gossipsWith(id peer.ID) bool { return t.n.isFullNode(id) }

// isFullNode reports whether a peer says that it serves as one.
func (n *core) isFullNode(id peer.ID) bool {
	protocols, _ := n.host.Peerstore().GetProtocols(id)
	return slices.Contains(protocols, wire.Await.ID())
}

func (n *core) isSource(id peer.ID) bool { return id == n.producer || id == n.route.publisher() }
