package node

import (
	"context"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// route is how symbols travel in a network: whom a node asks, and for what. The
// genesis decides it, and each node has its own. Package plan has its counterpart.
type route interface {
	// publisher is where headers come from.
	publisher() peer.ID
	// sources picks out of the peers those that the genesis names.
	sources(Peers) []peer.AddrInfo
	// start joins the route's own topics and serves its own streams.
	start() error
	// sharesNews reports whether the node gossips headers and proofs with a peer that its tier takes.
	sharesNews(peer.ID) bool
	// announce follows the header of a producer's block.
	announce(*Producer, *chain.Header)
	// sample gets a light node its samples, until the context ends. It may end the block's turn early.
	sample(ctx context.Context, l *Light, s *slot, c *samples, endTurn func())
	// fetch begins a full node's work on a block. The block's turn lasts until it returns. It
	// reports whether its sources have answered by then, rather than sending on in their own time.
	fetch(*Full, *block) (answered bool)
	// fetchAgain is a further round of asking for a block that has not decoded.
	fetchAgain(r *recovery, newLink bool)
	// ended follows a full node's work on a block: it has decoded, or stalled at the deadline.
	ended(*Full, *block)
	// holdsShares reports whether a peer may have the only copy of some symbols.
	holdsShares(peer.ID) bool
	// publishesAll reports whether every signed header is announced, and so is owed to every node.
	publishesAll() bool
}

func newRoute(n *core, cfg Config) (route, error) {
	d := direct{n.producer}
	switch genesis := n.chain.SharedGenesis(); genesis.Route {
	case chain.Relay:
		return relay{indirect{d, n}}, nil
	case chain.Subnets:
		return newCustody(indirect{d, n}, *genesis.Custody, cfg.Groups), nil
	}
	members, err := committee.Of(n.chain)
	if members == nil {
		return d, err
	}
	// The ids of a committee take time and memory, and an oracle node does not deal with its like.
	_, isOracle := n.role.(*Oracle)
	return newSideChain(d, members, !isOracle)
}

// direct is the route on which everyone asks the producer first.
type direct struct{ producer peer.ID }

func (r direct) publisher() peer.ID                  { return r.producer }
func (r direct) sources(peers Peers) []peer.AddrInfo { return at(r.producer, peers.Producer) }
func (direct) start() error                          { return nil }
func (direct) sharesNews(peer.ID) bool               { return true }
func (direct) announce(*Producer, *chain.Header)     {}
func (direct) ended(*Full, *block)                   {}
func (direct) holdsShares(peer.ID) bool              { return false }
func (direct) publishesAll() bool                    { return true }

func (r direct) fetch(f *Full, b *block) bool {
	f.pull(b, r.producer)
	return true
}

func (direct) sample(ctx context.Context, l *Light, s *slot, c *samples, endTurn func()) {
	l.sampleProducerFirst(ctx, s, c, endTurn)
}

func (direct) fetchAgain(r *recovery, _ bool) {
	r.askFullNodes()
	r.askProducer()
}

// indirect is what the routes share that keep light nodes away from the producer, and spare its link.
type indirect struct {
	direct
	n *core
}

func (r indirect) sources(peers Peers) []peer.AddrInfo {
	if !r.n.tier.relays() {
		return nil
	}
	return r.direct.sources(peers)
}

// catchUp fetches a block whose spreading the node has missed, from one peer after another. If
// two full nodes lack it, the rest may have been away too, and the producer comes next.
func (r indirect) catchUp(f *Full, b *block) {
	const mostPeers = 2
	peers := f.connected(f.fullPeers())
	tracker := peeling.Tracker{Layout: f.scheme}
	for _, id := range append(peers[:min(len(peers), mostPeers)], r.producer) {
		f.pull(b, id)
		if b.ctx.Err() != nil || !tracker.Stalled(b.held(scheme.Symbols(f.scheme))) {
			return
		}
	}
}

// fetchAgain gives the other full nodes a lull before the producer.
func (indirect) fetchAgain(r *recovery, _ bool) {
	r.askFullNodes()
	if r.flow.lulls >= escalatingLulls {
		r.askProducer()
	}
}

// at lists a peer if it has an address.
func at(id peer.ID, addrs []multiaddr.Multiaddr) []peer.AddrInfo {
	if len(addrs) == 0 {
		return nil
	}
	return []peer.AddrInfo{{ID: id, Addrs: addrs}}
}
