package effects

import (
	"context"
	"crypto/ed25519"
	"errors"
	"io"
	"slices"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
)

// RogueKind is one dishonest node that an attack asks for.
type RogueKind struct {
	// Full nodes gossip, and dial light nodes too. They pass nothing on, and serve nothing.
	Full bool
	// Serve, if set, gives it handlers of its own, which work until the context ends. It makes it an accomplice.
	Serve func(ctx context.Context, r *Rogue)
	// Act is called for each struck block, and may be nil.
	Act func(ctx context.Context, r *Rogue, header *chain.Header)
}

// AddRogues adds dishonest nodes for as long as the phase lasts. Honest nodes must reach the same verdicts despite them.
func (e *Effects) AddRogues(count int, kind RogueKind) {
	e.needsLiveNodes()
	e.rogues = append(e.rogues, slices.Repeat([]RogueKind{kind}, count)...)
}

// AddAccomplices adds full nodes that answer as the producer would. Time plays no part in what they change.
func (e *Effects) AddAccomplices(count int, serve func(context.Context, *Rogue)) {
	e.accomplices += count
	e.rogues = append(e.rogues, slices.Repeat([]RogueKind{{Full: true, Serve: serve}}, count)...)
}

// Accomplices counts them.
func (e *Effects) Accomplices() int { return e.accomplices }

// Rogues lists all dishonest nodes.
func (e *Effects) Rogues() []RogueKind { return e.rogues }

// Rogue is a dishonest node. It is in league with the producer, and has its key.
type Rogue struct {
	RogueKind
	Number      int
	Host        host.Host
	Plan        *plan.Plan
	Chain       *chain.Chain
	ProducerKey ed25519.PrivateKey
	Producer    *node.Producer
	FullNodes   []peer.ID
	// Proofs is nil unless it is Full.
	Proofs *pubsub.Topic
}

// Send opens a stream with one message, lets talk go on if it is set, and waits for the peer to hang up.
func Send(ctx context.Context, h host.Host, to peer.ID, protocol wire.Protocol, m proto.Message, talk func(network.Stream) error) error {
	s, err := h.NewStream(network.WithNoDial(ctx, "a dropped peer stays dropped"), to, protocol.ID())
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	if _, err = wire.Write(s, m); err == nil && talk != nil {
		err = talk(s)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, s)
	}
	if err != nil {
		return errors.Join(err, s.Reset())
	}
	return s.Close()
}
