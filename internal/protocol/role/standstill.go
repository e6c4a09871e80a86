package role

import (
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"
)

// A link whose far end is gone without a word stays open, and swallows every request. So a node
// that expects bytes and gets none for half a timeout sends a probe, and hangs up after the other half.

// Probed says that a peer has reacted to a probe.
type Probed struct{ Peer peer.ID }

func (p Probed) apply(n *Node) { n.wake(&n.peer(p.Peer).dealings().probed) }

// watchLink begins to expect bytes from a peer, and goes on while the node has requests out to it.
// A link without a meter is left to its host's keep-alive.
func (n *Node) watchLink(p *peerState) {
	if p.watch.live() || !p.linked || !n.Tier.Honest() {
		return
	}
	before, metered := n.Driver.Reading(p.id)
	if !metered {
		return
	}
	p.watch = n.life.child(nil)
	half := max(n.timing.SampleTimeout/2, n.patience(p.id), n.Heartbeat)
	n.after(p.watch, "watch a link", half, func() {
		last, _ := n.Driver.Reading(p.id)
		if last.Received > before.Received {
			n.watchOn(p)
			return
		}
		p.watch.stopper = n.Driver.Probe(p.id)
		n.await(p.watch, &p.dealings().probed, func() { n.watchOn(p) })
		n.awaitProbe(p, last, last.Written, half)
	})
}

func (n *Node) watchOn(p *peerState) {
	p.watch.end()
	if p.asking > 0 {
		n.watchLink(p)
	}
}

// awaitProbe gives a link more time for as long as it is sending what lies ahead of the probe.
func (n *Node) awaitProbe(p *peerState, last Reading, aheadOfProbe int64, limit time.Duration) {
	began := n.now
	n.after(p.watch, "wait for a probe", limit, func() {
		now, _ := n.Driver.Reading(p.id)
		sending := last.Delivered < aheadOfProbe && now.Delivered > last.Delivered
		switch {
		case now.Received > last.Received:
			n.watchOn(p)
		case sending || n.Woke().After(began):
			n.awaitProbe(p, now, aheadOfProbe, limit)
		default:
			n.Logger.Info("hanging up on a link that stands still", zap.Stringer("peer", p.id))
			p.watch.end()
			n.Driver.HangUp(p.id)
		}
	})
}
