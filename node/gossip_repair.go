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

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Gossipsub tells a peer its subscriptions once, and forgets the peer's whenever a
// stream to it dies. If the two stay connected, they never hear each other again.
// Only a new connection starts both directions afresh, so the repair is to hang up.

func (n *core) restartGossip(id peer.ID, why string) {
	n.call(func() { n.machine.RestartGossip(id, why) })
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
		h.node.restartGossip(id, "a gossip stream did not open")
	}
	return nil, err
}

// patientStream ignores gossipsub's 30 s for a write, which a large proof on a
// slow link exceeds. A peer that never reads holds up only its own, bounded queue.
type patientStream struct{ network.Stream }

func (patientStream) SetWriteDeadline(time.Time) error { return nil }

// closeIfDead closes a peer's older connection if it no longer answers. A peer that
// lost its end dials again, while streams would go on using the old one.
func (n *core) closeIfDead(old, fresh network.Conn) {
	ctx, giveUp := context.WithCancel(n.ctx)
	// The fresh connection shows how long an answer takes.
	n.do(func() role.Input {
		const margin = 4
		spare := wire.RelinkPause(n.machine.Heartbeat) + role.ShortestPause
		if began := time.Now(); answers(ctx, fresh) && wait.Sleep(ctx, margin*time.Since(began)+spare) {
			giveUp()
		}
		return nil
	})
	n.do(func() role.Input {
		defer giveUp()
		if !answers(ctx, old) && !fresh.IsClosed() && n.ctx.Err() == nil {
			_ = old.Close()
		}
		return nil
	})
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
