package role

import (
	"fmt"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// blockCells is the gossip of one block's cells. Its scope ends once nobody waits for them any more.
type blockCells struct {
	scope
	slot *slot
	// groups has the places of the topics that the node keeps.
	groups []groupCells
	// asking says that the mempool has answered, so that the node knows what it wants.
	asking bool
}

// groupCells is what a node has of one group, and what it knows of its peers' needs.
type groupCells struct {
	block  *blockCells
	topic  Topic
	shared *cells.Group
	// cells has those in held. arrived adds those that wait to be verified.
	cells                 [][]byte
	held, wanted, arrived cells.Set
	// growths counts how often held has grown, last at grewAt.
	growths   uint16
	grewAt    time.Time
	verifying quota
	peers     []cellPeer
	// metadata is the message with just held and wanted, once a peer has needed it.
	metadata *cells.Parts
}

// Partial reports whether the route's topics travel as cells. It needs no Call.
func (n *Node) Partial() bool { return n.grouped.cellular != nil }

// PartsShape is that of one of those topics. It needs no Call.
func (n *Node) PartsShape(topic Topic) cells.Shape {
	s, groups := n.grouped.cellular, n.routing.custody.Groups
	symbols := (scheme.Base(n.scheme).N - int(topic) + groups - 1) / groups
	return cells.Shape{Cells: symbols * s.Cells(), CellSize: s.CellSize(), MaxHeaderSize: n.Chain.MaxHeaderSize()}
}

// cellsOf begins the gossip of a slot's cells, unless it has begun.
func (n *Node) cellsOf(s *slot) *blockCells {
	if s.cells != nil {
		return s.cells
	}
	keep := n.routing.topics.Keep
	b := &blockCells{slot: s, groups: make([]groupCells, len(keep))}
	s.cells = b
	for i, group := range keep {
		shared := n.Cells.Group(n.grouped.cellular, s.header, n.positionsOf(group))
		g := &b.groups[i]
		*g = groupCells{block: b, topic: Topic(group), shared: shared, cells: shared.Cells, verifying: quota{left: 1}}
		if n.Tier.listens() {
			g.wanted = shared.All
		}
	}
	b.onEnd = func() { b.groups = nil }
	s.adopt(&b.scope)
	// The producer may take as long as an exchange to get a group from its server.
	n.after(&b.scope, "end the gossip of cells", 2*n.exchangeTimeout(), b.end)
	n.fillFromMempool(b)
	return b
}

// groupOf returns nil unless the node gossips the cells of that block and topic.
func (n *Node) groupOf(s *slot, topic Topic) *groupCells {
	at, kept := slices.BinarySearch(n.routing.topics.Keep, int(topic))
	if s == nil || !kept || n.cellsOf(s).ended {
		return nil
	}
	return &s.cells.groups[at]
}

func (n *Node) fillFromMempool(b *blockCells) {
	m, groups := n.grouped.mempool, b.groups
	if m == nil {
		n.beginAsking(b)
		return
	}
	rows := m.Rows(n.grouped.cellular, n.Self, b.slot.header)
	n.afterFetching(&b.scope, rows.Len(), func() {
		filled := make([]cells.Set, len(groups))
		var err error
		n.run(&b.scope, "make cells", func() {
			for i := 0; i < len(groups) && err == nil; i++ {
				filled[i], err = groups[i].shared.Fill(m, rows)
			}
		}, func() {
			if err != nil {
				n.fail(fmt.Errorf("making cells from the mempool: %w", err))
				return
			}
			for i := range groups {
				n.holdCells(&groups[i], filled[i])
			}
			n.beginAsking(b)
		})
	})
}

func (n *Node) beginAsking(b *blockCells) {
	b.asking = true
	if !n.Tier.listens() {
		return
	}
	for i := range b.groups {
		n.spread(&b.groups[i])
	}
}

// holdCells takes some that are verified or the node's own, and hands the route a group that they complete.
func (n *Node) holdCells(g *groupCells, more cells.Set) {
	if !n.grow(g, more) || g.wanted != "" {
		return
	}
	s := g.block.slot
	v := Verified{Symbols: g.shared.Symbols, source: g.shared}
	var err error
	n.run(&s.scope, "join cells", func() {
		if v.batch, err = g.shared.Whole(); err == nil {
			v, err = n.share(s.header, v)
		}
	}, func() {
		if err != nil {
			n.fail(fmt.Errorf("joining verified cells: %w", err))
			return
		}
		n.takeMade(s, int(g.topic), v)
	})
}

// grow reports false if none of the cells is new.
func (n *Node) grow(g *groupCells, more cells.Set) bool {
	if more.Without(g.held) == "" {
		return false
	}
	g.wanted = g.wanted.Without(more)
	g.held = g.held.Or(more)
	if g.held == g.shared.All {
		g.held = g.shared.All // equal sets are then one in memory
	}
	g.arrived = g.held.Or(g.arrived)
	g.growths++
	g.grewAt = n.now
	g.metadata = nil
	n.spread(g)
	return true
}

// publishCells is Publish for a group that travels as cells. The route has it whole, so nothing is handed back.
func (n *Node) publishCells(s *slot, topic Topic, batch []byte) {
	g := n.groupOf(s, topic)
	if g == nil {
		return
	}
	var parts [][]byte
	var err error
	n.run(&g.block.scope, "split a group", func() { parts, err = g.shared.Split(batch) }, func() {
		// An attack's server may give a batch of any length, which no peer would take.
		if err == nil {
			g.cells = parts
			n.grow(g, g.shared.All)
		}
	})
}

// verifyCells takes one message at a time, so that a copy costs nothing and junk keeps no honest copy out.
func (n *Node) verifyCells(in *scope, g *groupCells, from *peerState, p *cells.Parts, then func()) {
	n.claim(in, &g.verifying, 1, func(turn *scope) {
		news := p.Sent.And(g.wanted)
		if news == "" {
			then()
			return
		}
		n.verifyFor(turn, n.cellsTime(news), func() error { return g.shared.Verify(news, p.Cells) }, func(err error) {
			if err != nil {
				g.arrived = g.held
				n.blame(from.id, err)
			} else {
				n.holdCells(g, news)
			}
			then()
		})
	})
}

// cellsTime charges a check for each symbol that has any of some cells, however few.
func (n *Node) cellsTime(some cells.Set) (work time.Duration) {
	rows, last := n.grouped.cellular.Cells(), -1
	check := max(0, n.Compute.Verify-time.Duration(rows)*n.Compute.VerifyCell)
	for cell := range some.All() {
		if symbol := cell / rows; symbol != last {
			work += check
			last = symbol
		}
		work += n.Compute.VerifyCell
	}
	return work
}

func (g *groupCells) blockID() chain.Hash { return g.block.slot.header.ID() }
