package role

import (
	"errors"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Topic is one of the route's, counted from 0, or one of the two for news.
type Topic int

// The topics for news.
const (
	Headers Topic = -1
	Proofs  Topic = -2
)

// Gossip is a message that the node has not seen before. It waits for a Settle.
type Gossip struct {
	From  Sender
	Topic Topic
	// Data may be replaced by equal bytes that other nodes share.
	Data []byte
}

// Sender is a peer as the node knows it. A driver may keep it while the peer is linked, which saves finding it for each message.
type Sender struct{ state *peerState }

// Sender returns a peer's.
func (n *Node) Sender(id peer.ID) Sender { return Sender{n.peer(id)} }

// ID is the peer's.
func (s Sender) ID() peer.ID { return s.state.id }

// Validation is what becomes of a gossiped message.
type Validation int

// Only valid news is passed on.
const (
	Ignore Validation = iota
	Pass
	Reject
)

func (g *Gossip) apply(n *Node) {
	if !n.Tier.listens() {
		n.Driver.Settle(g, Ignore)
		return
	}
	if g.Topic >= 0 {
		n.takeRouted(g)
		return
	}
	take := n.takeHeader
	if g.Topic == Proofs {
		take = n.takeProof
	}
	take(n.life, g.Data, gossiped, func(news bool, err error) {
		validation := Ignore
		switch {
		case errors.Is(err, wire.ErrInvalid):
			n.blame(g.From.ID(), err)
			validation = Reject
		case errors.Is(err, errEarly):
			n.Logger.Warn("a header comes from the future; is this machine's clock behind?", zap.Stringer("peer", g.From.ID()))
		case news:
			n.noteNews(gossiped)
			validation = Pass
		}
		n.Driver.Settle(g, validation)
	})
}

// AdmitNews applies a peer's allowance to some headers and proofs, seen before or not, before they count as
// seen. Any later, and a peer over its allowance could bury a real proof by sending it first.
func (n *Node) AdmitNews(from Sender, count int, hasProof bool) bool {
	p := from.state
	p.used = n.now
	source := n.meshed || slices.Contains(n.gossipSources(), p.id)
	if !n.admitOn(n.allowanceOf(p), p, count) {
		if source && !n.banned(p) {
			n.DoubtGossip()
		}
		return false
	}
	if source {
		n.deafness = deafness{heard: n.now}
		n.noteNews(gossiped) // also if a poll was faster, or polling would never end
		// In a mesh, a peer may send headers and yet no proofs.
		if !hasProof && !n.meshed {
			p.dealings().hearing.noteHeader(n.now)
		}
	}
	return true
}

// GossipsWith reports whether the node's tier takes a peer. It needs no Call, and reads only IsFull.
func (n *Node) GossipsWith(id peer.ID) bool {
	switch {
	case n.meshed:
		return true
	case n.Tier == Leaf:
		return !n.IsSource(id)
	case n.Tier == Source:
		// That spares two streams for every light node.
		return n.Driver.IsFull(id)
	default:
		return true
	}
}

// gossipSources are the peers whose gossip brings the node its proofs, and a hub its headers.
func (n *Node) gossipSources() []peer.ID {
	if n.meshed {
		return n.links.all
	}
	if n.Tier == Hub {
		return append(n.links.full, n.publisher)
	}
	return n.links.full
}

// hasGossipSources reports whether enough of them are linked for gossip to be relied on.
func (n *Node) hasGossipSources() bool {
	if n.meshed {
		return len(n.links.all) > 0
	}
	full := n.links.full
	return n.Tier == Hub || len(full) > 0 && len(n.linked(full)) == len(full)
}

// RestartGossip hangs up on a peer, since only a new link brings back what gossip has lost.
func (n *Node) RestartGossip(id peer.ID, why string) {
	if n.isLinked(id) && n.Tier.Honest() && n.life.live() {
		n.Logger.Info("hanging up to restart gossip", zap.Stringer("peer", id), zap.String("why", why))
		n.Driver.HangUp(id)
	}
}
