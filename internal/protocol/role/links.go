package role

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
)

const (
	// A dial that runs out of time gets twice as much the next time, since a handshake takes several round trips.
	minDialTime = 15 * time.Second
	maxDialTime = 24 * time.Hour
	// maxPoolPeers bounds the work that peers cause by calling themselves full nodes.
	maxPoolPeers = 64
)

// links lists a node's peers.
type links struct {
	// wanted are all that it dials, and all those that are linked, ascending.
	wanted, all []peer.ID
	// full are the full nodes that it dials, and then the callers: those that dialled this one.
	full, dialed, callers []peer.ID
	light                 []peer.ID
	// usual is the median round trip, as of measured.
	usual    time.Duration
	measured time.Time
}

// link is the state of the link to one peer.
type link struct {
	linked, wanted, dialing bool
	// opened is when the latest connection did.
	opened    time.Time
	dialLimit time.Duration
	// asking counts the node's exchanges with the peer. watch lasts while it expects bytes.
	asking int
	watch  *scope
}

// LinkUp is a new connection to a peer.
type LinkUp struct{ Peer peer.ID }

// LinkDown is the end of one. Last says that the peer has no other.
type LinkDown struct {
	Peer peer.ID
	Last bool
}

// Dialed ends a Dial, well or not.
type Dialed struct {
	Peer     peer.ID
	TimedOut bool
}

// Peers are those that a node dials. The genesis names the producer and the ledger.
type Peers struct {
	Producer, Ledger bool
	Full, Light      []peer.ID
}

// SetPeers replaces the peers that the node dials, and returns them. It cuts no link.
func (n *Node) SetPeers(peers Peers) []peer.ID {
	l := &n.links
	before := map[peer.ID]bool{}
	for _, id := range l.wanted {
		before[id] = true
		n.peer(id).wanted = false
	}
	l.wanted = nil
	want := func(ids ...peer.ID) (added []peer.ID) {
		for _, id := range ids {
			if p := n.peer(id); !p.wanted && id != n.Self {
				p.wanted = true
				added = append(added, id)
			}
		}
		l.wanted = append(l.wanted, added...)
		return added
	}
	if peers.Producer && (n.routing.dialsProducer || n.meshed) {
		want(n.producer)
	}
	if peers.Ledger && n.side != nil {
		want(n.publisher)
	}
	l.dialed = want(peers.Full...)
	l.light = want(peers.Light...)
	l.listFullNodes()
	for _, id := range l.wanted {
		if !before[id] {
			n.keepLinked(n.peer(id))
		}
	}
	return l.wanted
}

// Sources returns the ids of the producer and of the ledger, which is the producer's but in a side chain. It needs no Call.
func (n *Node) Sources() (producer, ledger peer.ID) { return n.producer, n.publisher }

func (l *links) listFullNodes() {
	l.full = slices.Clone(l.dialed)
	for _, id := range l.callers {
		if !slices.Contains(l.full, id) {
			l.full = append(l.full, id)
		}
	}
	l.full = slices.Clip(l.full)
}

// noteFullNode lets two full nodes pool symbols whichever of them dialled.
func (n *Node) noteFullNode(id peer.ID) {
	if slices.Contains(n.links.callers, id) && n.isLinked(id) {
		return
	}
	callers := n.linked(n.links.callers)
	if len(callers) < maxPoolPeers && !slices.Contains(callers, id) {
		n.links.callers = append(callers, id)
		n.links.listFullNodes()
	}
}

func (up LinkUp) apply(n *Node) {
	p := n.peer(up.Peer)
	if n.banned(p) {
		n.Driver.HangUp(p.id)
		return
	}
	n.setLinked(p, true)
	p.opened = n.now
	if p.dealt != nil {
		p.dealt.draws = nil
	}
	if p.wanted || n.side.holdsShares(p.id) {
		n.noteNewLink()
	}
}

func (down LinkDown) apply(n *Node) {
	p := n.peer(down.Peer)
	n.setLinked(p, p.linked && !down.Last)
	if n.Partial() {
		n.forgetCells(p)
	}
	if p.wanted {
		p.dealings().hearing.noteUnlinked(n.now)
		n.keepLinked(p)
	}
}

func (n *Node) setLinked(p *peerState, linked bool) {
	at, listed := slices.BinarySearch(n.links.all, p.id)
	if linked && !listed {
		n.links.all = slices.Insert(n.links.all, at, p.id)
	} else if listed && !linked {
		n.links.all = slices.Delete(n.links.all, at, at+1)
	}
	p.linked = linked
	// The meters count other connections now.
	p.watch.stop()
	if p.asking > 0 {
		n.watchLink(p)
	}
}

// keepLinked dials a peer until it is linked or no longer wanted.
func (n *Node) keepLinked(p *peerState) {
	if p.dialing || n.life.ended {
		return
	}
	if p.linked {
		n.unsettle()
	}
	p.dialLimit = max(minDialTime, n.timing.SampleTimeout)
	n.dial(p)
}

func (n *Node) dial(p *peerState) {
	p.dialing = p.wanted && !p.linked
	switch {
	case !p.dialing:
	case n.banned(p):
		Dialed{Peer: p.id}.apply(n)
	default:
		n.Driver.Dial(p.id, p.dialLimit)
	}
}

func (d Dialed) apply(n *Node) {
	p := n.peer(d.Peer)
	if d.TimedOut {
		p.dialLimit = min(2*p.dialLimit, maxDialTime)
	}
	// Also after a success, or a peer that hangs up at once would be dialled in a tight loop.
	n.after(n.life, "dial again", n.relinkPause(), func() { n.dial(p) })
}

func (n *Node) linkedFullNodes() []peer.ID {
	if n.Tier == Source {
		// It dials nobody.
		return slices.DeleteFunc(slices.Clone(n.links.all), func(id peer.ID) bool { return !n.Driver.IsFull(id) })
	}
	return n.linked(n.links.full)
}

func (n *Node) allLinked() bool {
	return !slices.ContainsFunc(n.links.wanted, func(id peer.ID) bool { return !n.isLinked(id) && !n.banned(n.peer(id)) })
}

func (n *Node) isLinked(id peer.ID) bool {
	p := n.guard.peers[id]
	return p != nil && p.linked
}

func (n *Node) linked(ids []peer.ID) []peer.ID {
	return slices.DeleteFunc(slices.Clone(ids), func(id peer.ID) bool { return !n.isLinked(id) })
}
