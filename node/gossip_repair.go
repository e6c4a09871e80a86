package node

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/multiformats/go-multistream"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// Gossipsub tells a peer its subscriptions once, and forgets the peer's whenever a
// stream to it dies. If the two stay connected, they never hear each other again.
// Only a new connection starts both directions afresh, so the repair is to hang up.

// hangUp closes the present connections to a peer. Whichever side wants the link dials again.
func (n *core) hangUp(id peer.ID, why string) {
	if !n.isConnected(id) {
		return
	}
	conns := n.host.Network().ConnsToPeer(id)
	n.spawn(func() {
		n.log.Info("hanging up to restart gossip", zap.Stringer("peer", id), zap.String("why", why))
		for _, c := range conns {
			_ = c.Close()
		}
	})
}

// gossipHost is the node's host as gossipsub gets it.
type gossipHost struct {
	host.Host
	node *core
}

func (h gossipHost) NewStream(ctx context.Context, id peer.ID, protocols ...protocol.ID) (network.Stream, error) {
	s, err := h.Host.NewStream(network.WithNoDial(ctx, "links are kept apart from gossip"), id, protocols...)
	if err == nil {
		return patientStream{s}, nil
	}
	if !errors.Is(err, multistream.ErrNotSupported[protocol.ID]{}) && !errors.Is(err, network.ErrNoConn) {
		h.node.hangUp(id, "a gossip stream did not open")
	}
	return nil, err
}

// patientStream ignores gossipsub's 30 s for a write, which a large proof on a
// slow link exceeds. A peer that never reads holds up only its own, bounded queue.
type patientStream struct{ network.Stream }

func (patientStream) SetWriteDeadline(time.Time) error { return nil }

// closeDeadConns closes those of a peer's other connections that no longer answer.
// A peer that lost its end dials again, while streams would go on using the old one.
func (n *core) closeDeadConns(fresh network.Conn) {
	for _, old := range n.host.Network().ConnsToPeer(fresh.RemotePeer()) {
		if old == fresh {
			continue
		}
		n.spawn(func() {
			ctx, giveUp := context.WithCancel(n.ctx)
			defer giveUp()
			// The fresh connection shows how long an answer takes.
			n.spawn(func() {
				const margin = 4
				if began := time.Now(); answers(ctx, fresh) && wait.Sleep(ctx, margin*time.Since(began)+n.relinkPause()+shortestPause) {
					giveUp()
				}
			})
			if !answers(ctx, old) && !fresh.IsClosed() && n.ctx.Err() == nil {
				_ = old.Close()
			}
		})
	}
}

// answers reports whether the far end reacts to a new stream. Every libp2p host greets one, or resets it.
func answers(ctx context.Context, c network.Conn) bool {
	s, err := c.NewStream(ctx)
	if err != nil {
		return ctx.Err() == nil && !c.IsClosed()
	}
	defer func() { _ = s.Reset() }()
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	_, _ = s.Read(make([]byte, 1))
	return ctx.Err() == nil && !c.IsClosed()
}
