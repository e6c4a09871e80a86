package node

import (
	"context"
	"errors"
	"log/slog"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

var errRefusedGossip = errors.New("the peer is over its allowance")

// gossip spreads headers, proofs and the route's messages, each settled by the machine before it is passed on.
type gossip struct {
	topics map[role.Topic]*pubsub.Topic
	watch  *gossipWatch
	// routed is the gossipsub of the route's topics, or nil.
	routed *pubsub.PubSub
	// started holds the node's own messages back until all of the above is set.
	started chan struct{}

	// These belong to the steps: what the present one has published, and the messages that wait to be settled.
	published []published
	partial   []partialCall
	settling  map[*role.Gossip]chan role.Validation
}

type published struct {
	topic role.Topic
	data  []byte
}

func newGossip() gossip {
	return gossip{topics: map[role.Topic]*pubsub.Topic{}, started: make(chan struct{}), settling: map[*role.Gossip]chan role.Validation{}}
}

func (n *core) startGossip() error {
	if n.machine.Tier == role.Mute {
		return nil
	}
	n.gossip.watch = newGossipWatch(n)
	if n.machine.Tier.TakesNews() {
		if err := n.joinNews(); err != nil {
			return err
		}
	}
	if err := n.joinRouted(); err != nil {
		return err
	}
	close(n.gossip.started)
	return nil
}

func (n *core) joinNews() error {
	ps, err := pubsub.NewGossipSub(n.ctx, gossipHost{n.host, n}, n.gossipOptions()...)
	if err != nil {
		return err
	}
	// Inline, so that a peer's messages are taken in their order.
	id, inline := n.machine.Chain.ID(), pubsub.WithValidatorInline(true)
	if err := n.join(ps, role.Headers, wire.Headers.Topic(id), inline); err != nil {
		return err
	}
	return n.join(ps, role.Proofs, wire.Proofs.Topic(id), inline)
}

func (n *core) gossipOptions() []pubsub.Option {
	c, router := n.machine.Chain, n.machine.NewsRouter()
	return append(router.Options(),
		pubsub.WithValidateQueueSize(router.Queue),
		pubsub.WithValidateWorkers(1),
		pubsub.WithSubscriptionFilter(pubsub.NewAllowlistSubscriptionFilter(wire.Headers.Topic(c.ID()), wire.Proofs.Topic(c.ID()))),
		pubsub.WithBlacklist(outsiders{n, n.machine.NewsFilter()}),
		n.inspector(func(from peer.ID, rpc *pubsub.RPC) bool {
			return n.machine.AdmitNews(n.machine.Sender(from), len(rpc.Publish), n.gossip.watch.hasProof(rpc))
		}),
		pubsub.WithRawTracer(n.gossip.watch),
		pubsub.WithLogger(slog.New(slog.DiscardHandler)),
	)
}

// inspector has the machine admit a peer's messages before they count as seen.
func (n *core) inspector(admit func(peer.ID, *pubsub.RPC) bool) pubsub.Option {
	return pubsub.WithAppSpecificRpcInspector(func(from peer.ID, rpc *pubsub.RPC) error {
		admitted := len(rpc.Publish) == 0 || !n.machine.Tier.Honest()
		if !admitted {
			n.call(func() { admitted = admit(from, rpc) })
		}
		if !admitted {
			return errRefusedGossip
		}
		return nil
	})
}

func (n *core) join(ps *pubsub.PubSub, topic role.Topic, name string, options ...pubsub.ValidatorOpt) (err error) {
	if n.gossip.topics[topic], err = ps.Join(name, n.topicOptions(topic)...); err != nil || n.machine.Tier == role.Source {
		return err
	}
	validate := func(_ context.Context, from peer.ID, m *pubsub.Message) pubsub.ValidationResult {
		return n.validate(from, topic, m)
	}
	if err := ps.RegisterTopicValidator(name, validate, options...); err != nil {
		return err
	}
	// The validator takes each message, so nothing needs to be delivered.
	_, err = n.gossip.topics[topic].Relay()
	return err
}

func (n *core) validate(from peer.ID, topic role.Topic, m *pubsub.Message) pubsub.ValidationResult {
	if from == n.host.ID() {
		return pubsub.ValidationAccept
	}
	g, settled := &role.Gossip{Topic: topic, Data: m.Data}, make(chan role.Validation, 1)
	tasks := n.stepOn(func() role.Input {
		if n.ctx.Err() != nil {
			return nil
		}
		g.From = n.machine.Sender(from)
		n.gossip.settling[g] = settled
		return g
	})
	// The one task of a header or proof is its check, which this goroutine would only wait for.
	if topic < 0 && len(tasks) == 1 {
		n.give(tasks[0]())
		n.running.Done()
	} else {
		n.spawn(tasks)
	}
	validation := role.Ignore
	select {
	case validation = <-settled:
	case <-n.ctx.Done():
	}
	switch validation {
	case role.Pass:
		m.Data = g.Data
		return pubsub.ValidationAccept
	case role.Reject:
		return pubsub.ValidationReject
	default:
		return pubsub.ValidationIgnore
	}
}

func (d driver) Settle(g *role.Gossip, v role.Validation) {
	d.gossip.settling[g] <- v
	delete(d.gossip.settling, g)
}

func (d driver) Publish(topic role.Topic, data []byte) {
	d.gossip.published = append(d.gossip.published, published{topic, data})
}

// flushGossip publishes a step's messages: news in its order, and then the route's as one batch.
func (n *core) flushGossip() {
	messages := n.gossip.published
	if len(messages) == 0 {
		return
	}
	n.gossip.published = nil
	n.do(func() role.Input {
		select {
		case <-n.gossip.started:
			n.publish(messages)
		case <-n.ctx.Done():
		}
		return nil
	})
}

func (n *core) publish(messages []published) {
	var batch pubsub.MessageBatch
	batched := false
	for _, m := range messages {
		var err error
		topic := n.gossip.topics[m.topic]
		if m.topic < 0 {
			err = topic.Publish(n.ctx, m.data)
		} else {
			err = topic.AddToBatch(n.ctx, &batch, m.data)
			batched = true
		}
		if err != nil && n.ctx.Err() == nil {
			n.log.Error("cannot publish", zap.Stringer("topic", topic), zap.Error(err))
		}
	}
	if batched {
		_ = n.gossip.routed.PublishBatch(&batch) // fails only for another router
	}
}

// outsiders are the peers that a node does not gossip with.
type outsiders struct {
	*core
	// with is the route's, and may be nil.
	with func(peer.ID) bool
}

func (outsiders) Add(peer.ID) bool { return false }

func (o outsiders) Contains(id peer.ID) bool {
	if id == o.host.ID() || id == "" {
		return false
	}
	takes := o.machine.GossipsWith(id)
	if takes && o.with != nil {
		o.call(func() { takes = o.machine.Takes(o.with, id) })
	}
	return !takes
}
