package node

import (
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
)

// route is how symbols travel in a network: whom a node asks, and for what. The
// genesis decides it. Package plan has its counterpart.
type route interface {
	// publisher is where headers come from.
	publisher() peer.ID
	// sources picks out of the peers those that the genesis names.
	sources(Peers) []peer.AddrInfo
	// sampleSource is whom a light node asks before its full nodes.
	sampleSource() peer.ID
	// fetch asks for a block where it comes from, which a full node does before it asks its like.
	fetch(*Full, *block)
	// fetchesAgain reports whether a full node does so in another round of asking.
	fetchesAgain(round int, newLink bool) bool
	// holdsShares reports whether a peer may have the only copy of some symbols.
	holdsShares(peer.ID) bool
	// publishesAll reports whether every signed header is announced, and so is owed to every node.
	publishesAll() bool
}

// newRoute derives the ids of a committee only for a node that deals with its members: they take time and memory.
func newRoute(c *chain.Chain, producer peer.ID, withMembers bool) (route, error) {
	members, err := committee.Of(c)
	if members == nil {
		return direct{producer}, err
	}
	return newSideChain(direct{producer}, members, withMembers)
}

// direct is the route on which everyone asks the producer first.
type direct struct{ producer peer.ID }

func (r direct) publisher() peer.ID                  { return r.producer }
func (r direct) sources(peers Peers) []peer.AddrInfo { return at(r.producer, peers.Producer) }
func (r direct) sampleSource() peer.ID               { return r.producer }
func (r direct) fetch(f *Full, b *block)             { f.pull(b, r.producer) }
func (direct) fetchesAgain(int, bool) bool           { return true }
func (direct) holdsShares(peer.ID) bool              { return false }
func (direct) publishesAll() bool                    { return true }

// at lists a peer if it has an address.
func at(id peer.ID, addrs []multiaddr.Multiaddr) []peer.AddrInfo {
	if len(addrs) == 0 {
		return nil
	}
	return []peer.AddrInfo{{ID: id, Addrs: addrs}}
}
