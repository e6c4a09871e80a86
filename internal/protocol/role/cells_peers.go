package role

import (
	"errors"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
)

// OfferBeats is at how many heartbeats a node offers cells after it got some, as gossipsub does a whole message.
const OfferBeats = 3

// cellPeer is what a node knows of one peer's part in a group, over the present link.
type cellPeer struct {
	*peerState
	// owed are the cells that it wants and has not been sent. They only get fewer, so none is sent twice.
	owed cells.Set
	// toldAt is the group's count of growths when the peer was last told.
	toldAt      uint16
	told, heard bool
}

// Parts is a partial message on one of the route's topics. The node does not keep it, but may keep its Parts.
type Parts struct {
	From  Sender
	Topic Topic
	// Parts is nil if Err says why they could not be read.
	*cells.Parts
	Err error
	// Repeated is set by the step, to how many of the cells had come before.
	Repeated int
}

// Duplicate reports, after the step, whether it had cells and none of them was new.
func (m *Parts) Duplicate() bool { return m.Repeated > 0 && m.Repeated == m.Sent.Len() }

// Neighbours follows a Spread. The node does not keep it.
type Neighbours struct {
	Block chain.Hash
	Topic Topic
	Peers []Sender
	// Lazy says that they are not the mesh, but those that gossip would make offers to at this heartbeat.
	Lazy bool
}

// partsPerGroup bounds what an honest peer sends of a group, where a message and a cell count 1 each: it
// tells of its first state and of each growth, answers once, and sends each cell once.
func (n *Node) partsPerGroup() int { return 2*n.PartsShape(0).Cells + 2 }

func (m *Parts) apply(n *Node) {
	from := m.From.state
	from.used = n.now
	if !n.Tier.Honest() {
		return
	}
	if m.Err != nil {
		n.blame(from.id, invalid(m.Err))
		return
	}
	p, topic := m.Parts, m.Topic
	account := n.topicsAccount(from)
	if !n.admitOn(&account.allowance, from, 1+p.Sent.Len()) || account.room < roomFor(p) {
		return
	}
	if s := n.table.byBlock[p.Block]; s != nil && (p.Header == nil || sameHeader(s, p.Header)) {
		m.Repeated = n.takeParts(s, topic, from, p)
		return
	}
	if !n.Tier.listens() {
		return
	}
	waiting := n.takeRoom(n.life, from, p)
	n.awaitCarried(waiting, p.Block, p.Header, func(s *slot, err error) {
		waiting.end()
		if err != nil {
			n.blame(from.id, err)
			return
		}
		n.takeParts(s, topic, from, p)
	})
}

var errNotHeld = errors.New("it sends cells that it says it lacks")

// takeParts returns how many of the cells had come before.
func (n *Node) takeParts(s *slot, topic Topic, from *peerState, p *cells.Parts) (repeated int) {
	g := n.groupOf(s, topic)
	if g == nil {
		return p.Sent.Len()
	}
	if p.Sent.Without(p.Held) != "" {
		n.blame(from.id, invalid(errNotHeld))
		return 0
	}
	from.headerOf = max(from.headerOf, s.header.Slot())
	peer, wants := g.peer(from), p.Wanted.Without(p.Held)
	if peer.heard {
		wants = wants.And(peer.owed)
	}
	peer.owed = wants
	peer.heard = true
	n.tellCells(g, peer)

	repeated = p.Sent.And(g.arrived).Len()
	if news := p.Sent.And(g.wanted); news != "" {
		g.arrived = g.arrived.Or(news)
		waiting := n.takeRoom(&g.block.scope, from, p)
		n.verifyCells(waiting, g, from, p, waiting.end)
	}
	return repeated
}

// roomFor counts their memory in cells. A message also has a place for every cell of its group.
func roomFor(p *cells.Parts) int {
	const placesPerCell = 64
	return 1 + p.Sent.Len() + 8*max(len(p.Held), len(p.Wanted), len(p.Sent))/placesPerCell
}

// takeRoom gives a scope in which some parts take up a peer's room.
func (n *Node) takeRoom(in *scope, from *peerState, p *cells.Parts) *scope {
	account, cost := n.topicsAccount(from), roomFor(p)
	account.room -= cost
	return in.child(func() { account.room += cost })
}

// peer stays valid until the next call.
func (g *groupCells) peer(p *peerState) *cellPeer {
	for i := range g.peers {
		if g.peers[i].peerState == p {
			return &g.peers[i]
		}
	}
	g.peers = append(g.peers, cellPeer{peerState: p})
	return &g.peers[len(g.peers)-1]
}

// spread tells the peers that the group has met of its state, and has the driver name its mesh.
func (n *Node) spread(g *groupCells) {
	if !g.block.asking {
		return
	}
	for i := range g.peers {
		n.tellCells(g, &g.peers[i])
	}
	n.Driver.Spread(g.topic, g.blockID())
}

func (m *Neighbours) apply(n *Node) {
	s := n.table.byBlock[m.Block]
	if s == nil || s.cells == nil {
		return
	}
	g := n.groupOf(s, m.Topic)
	if g == nil || m.Lazy && (g.held == "" || n.since(g.grewAt) > n.offerTime()) {
		return
	}
	for _, peer := range m.Peers {
		n.tellCells(g, g.peer(peer.state))
	}
}

func (n *Node) offerTime() time.Duration {
	g := n.Chain.SharedGenesis().Gossip
	return time.Duration(min(OfferBeats, g.Windows)) * n.topicsHeartbeat()
}

// tellCells sends a peer the cells that it is owed, or else the node's state if that may change what the peer sends.
// One that has been heard and lacks a cell learns that the node has it by getting it.
func (n *Node) tellCells(g *groupCells, peer *cellPeer) {
	sent := peer.owed.And(g.held)
	news := !peer.told && (!peer.heard || g.wanted != "") || !peer.heard && peer.toldAt != g.growths
	if !g.block.asking || sent == "" && !news {
		return
	}
	peer.owed = peer.owed.Without(sent)
	peer.told = true
	peer.toldAt = g.growths
	header := g.block.slot.header
	if g.metadata == nil {
		g.metadata = &cells.Parts{Block: header.ID(), Held: g.held, Wanted: g.wanted}
	}
	parts := g.metadata
	if lacksHeader := peer.headerOf < header.Slot(); sent != "" || lacksHeader {
		parts = new(*parts)
		parts.Sent, parts.Cells = sent, g.cells
		if lacksHeader {
			parts.Header = header.Bytes()
			peer.headerOf = header.Slot()
		}
	}
	n.Driver.SendParts(Sender{peer.peerState}, g.topic, parts)
}

// forgetCells is for a peer whose link has ended: what was sent to it may be lost, and it may come back with nothing.
func (n *Node) forgetCells(p *peerState) {
	p.headerOf = 0
	for _, number := range slices.Backward(n.table.numbers) {
		b := n.table.slots[number].cells
		if b == nil {
			continue
		}
		if b.ended {
			return
		}
		for i := range b.groups {
			g := &b.groups[i]
			g.peers = slices.DeleteFunc(g.peers, func(peer cellPeer) bool { return peer.peerState == p })
		}
	}
}
