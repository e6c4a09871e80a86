package node

import (
	"context"
	"errors"
	"log/slog"
	"slices"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// gossipQueue replaces queues of 32, which lose messages that come in a burst.
const gossipQueue = 256

// gossip spreads headers and proofs, each verified before it is passed on.
type gossip struct {
	headers, proofs *pubsub.Topic
	watch           *gossipWatch
	// opened holds messages back until the table is restored.
	opened chan struct{}
}

func (g *gossip) open() { close(g.opened) }

func (n *core) startGossip() error {
	n.gossip.opened = make(chan struct{})
	n.gossip.watch = newGossipWatch(n)
	ps, err := pubsub.NewGossipSub(n.ctx, gossipHost{n.host, n}, n.gossipOptions()...)
	if err != nil {
		return err
	}
	if n.gossip.headers, err = n.join(ps, wire.Headers, n.takeHeader); err != nil {
		return err
	}
	n.gossip.proofs, err = n.join(ps, wire.Proofs, n.takeProof)
	return err
}

func (n *core) gossipOptions() []pubsub.Option {
	params := pubsub.DefaultGossipSubParams()
	params.HeartbeatInterval = n.waits.heartbeat
	params.Connectors = 0 // they serve peer exchange, which is off
	// Declining a header takes as many messages as getting it twice. For proofs it pays.
	params.IDontWantMessageThreshold = n.chain.MaxHeaderSize() + 1
	n.tier.tune(&params)
	id := n.chain.ID()
	return append(wire.GossipOptions(fraudproof.MaxSize(n.chain)),
		pubsub.WithGossipSubParams(params),
		pubsub.WithFloodPublish(true),
		pubsub.WithPeerOutboundQueueSize(gossipQueue),
		pubsub.WithValidateQueueSize(gossipQueue),
		pubsub.WithValidateWorkers(1),
		pubsub.WithSubscriptionFilter(pubsub.NewAllowlistSubscriptionFilter(wire.Headers.Topic(id), wire.Proofs.Topic(id))),
		pubsub.WithBlacklist(outsiders{n, n.route.sharesNews}),
		pubsub.WithAppSpecificRpcInspector(n.inspect),
		pubsub.WithRawTracer(n.gossip.watch),
		pubsub.WithLogger(slog.New(slog.DiscardHandler)),
	)
}

func (n *core) join(ps *pubsub.PubSub, protocol wire.Protocol, take func([]byte, origin) (bool, error)) (*pubsub.Topic, error) {
	name := protocol.Topic(n.chain.ID())
	topic, err := ps.Join(name)
	if err != nil || !n.tier.listens() {
		return topic, err
	}
	validate := func(_ context.Context, from peer.ID, m *pubsub.Message) pubsub.ValidationResult {
		return n.validate(from, func() (bool, error) {
			news, err := take(m.Data, gossiped)
			if news {
				n.syncer.noteNews(gossiped)
			}
			return news, err
		})
	}
	if err := ps.RegisterTopicValidator(name, validate, pubsub.WithValidatorInline(true)); err != nil {
		return nil, err
	}
	// The validator takes each message, so nothing needs to be delivered.
	_, err = topic.Relay()
	return topic, err
}

// validate passes a message on if take finds it valid, and news.
func (n *core) validate(from peer.ID, take func() (bool, error)) pubsub.ValidationResult {
	if from == n.host.ID() {
		return pubsub.ValidationAccept
	}
	if !n.enter() {
		return pubsub.ValidationIgnore
	}
	defer n.running.Done()
	select {
	case <-n.gossip.opened:
	case <-n.ctx.Done():
		return pubsub.ValidationIgnore
	}
	news, err := take()
	switch {
	case errors.Is(err, wire.ErrInvalid):
		n.blame(from, err)
		return pubsub.ValidationReject
	case errors.Is(err, errEarly):
		n.log.Warn("a header comes from the future; is this machine's clock behind?", zap.Stringer("peer", from))
	case news:
		return pubsub.ValidationAccept
	}
	return pubsub.ValidationIgnore
}

// inspect applies a peer's allowance before its messages count as seen. In the
// validator, a peer over its allowance could bury a real proof by sending it first.
func (n *core) inspect(from peer.ID, rpc *pubsub.RPC) error {
	if len(rpc.Publish) == 0 {
		return nil
	}
	source := slices.Contains(n.tier.gossipSources(), from)
	if !n.admit(from, len(rpc.Publish)) {
		if source && !n.guard.banned(from) {
			n.doubtGossip()
		}
		return errFlood
	}
	if source {
		n.deafness.noteGossip()
		n.syncer.noteNews(gossiped) // also if a poll was faster, or polling would never end
		if !n.gossip.watch.hasProof(rpc) {
			n.hearing(from).noteHeader()
		}
	}
	return nil
}

func (n *core) publish(protocol wire.Protocol, data []byte) {
	topic := n.gossip.headers
	if protocol == wire.Proofs {
		topic = n.gossip.proofs
	}
	n.spawn(func() {
		if err := topic.Publish(n.ctx, data); err != nil && n.ctx.Err() == nil {
			n.log.Error("cannot publish", zap.String("message", string(protocol)), zap.Error(err))
		}
	})
}

// outsiders are the peers that a node does not gossip with.
type outsiders struct {
	*core
	with func(peer.ID) bool
}

func (outsiders) Add(peer.ID) bool { return false }

func (o outsiders) Contains(id peer.ID) bool {
	return id != o.host.ID() && id != "" && (!o.tier.gossipsWith(id) || !o.with(id))
}
