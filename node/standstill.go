package node

import (
	"context"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/meter"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// A link whose far end is gone without a word stays open, and swallows every request. So a node
// that expects bytes and gets none for half a timeout sends a probe, and hangs up after the other half.

// watchLink begins to expect bytes from a peer, and goes on while the node has requests out to it.
func (n *core) watchLink(id peer.ID) {
	a := n.guard.account(id)
	if !a.watched.CompareAndSwap(false, true) {
		return
	}
	conns := n.host.Network().ConnsToPeer(id)
	before := make([]meter.Reading, len(conns))
	for i, c := range conns {
		before[i], _ = meter.Read(c)
	}
	half := max(n.timing.SampleTimeout/2, n.patience(id), n.waits.heartbeat)
	// A timer, since most links answer at once and a goroutine for each is much of a node's memory.
	n.after(half, func() {
		for i, c := range conns {
			if n.standsStill(c, before[i], half) {
				n.log.Info("hanging up on a link that stands still", zap.Stringer("peer", id))
				_ = c.Close()
			}
		}
		a.watched.Store(false)
		if a.asking.Load() > 0 {
			n.watchLink(id)
		}
	})
}

// standsStill probes a connection that has brought nothing since a reading. One without a meter is left to its host's keep-alive.
func (n *core) standsStill(c network.Conn, before meter.Reading, limit time.Duration) bool {
	last, metered := meter.Read(c)
	if !metered || last.Received > before.Received || c.IsClosed() {
		return false
	}
	ctx, answered := context.WithCancel(n.ctx)
	defer answered()
	n.spawn(func() {
		defer answered()
		answers(ctx, c)
	})
	aheadOfProbe := last.Written
	for began := time.Now(); wait.Sleep(ctx, limit); began = time.Now() {
		now, _ := meter.Read(c)
		if now.Received > last.Received {
			return false
		}
		sending := last.Delivered < aheadOfProbe && now.Delivered > last.Delivered
		if !sending && !n.woke().After(began) {
			return true
		}
		last = now
	}
	return false
}
