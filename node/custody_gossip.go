package node

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// subnets is the gossip of groups, with a topic for each. It has a gossipsub of its own: a full node
// sends headers and proofs to all its peers, and could not do so with every group. Nor do proofs then
// queue behind groups.
type subnets struct {
	ps     *pubsub.PubSub
	topics map[int]*pubsub.Topic
}

// groupMessage is a group with its proofs, as it is gossiped.
type groupMessage struct {
	group int
	data  []byte
}

func (r *custody) joinSubnets() (err error) {
	n, groups := r.n, r.own
	if !n.tier.listens() {
		groups = sets.Upto(r.Groups)
	}
	names := make([]string, len(groups))
	for i, group := range groups {
		names[i] = wire.GroupTopic(n.chain.ID(), group)
	}
	// PublishBatch has no way out once its gossipsub has stopped.
	if r.subnets.ps, err = pubsub.NewGossipSub(n.lasting, gossipHost{n.host, n}, r.gossipOptions(names)...); err != nil {
		return err
	}
	r.subnets.topics = make(map[int]*pubsub.Topic, len(groups))
	for i, group := range groups {
		if r.subnets.topics[group], err = r.join(names[i], group); err != nil {
			return err
		}
	}
	return nil
}

func (r *custody) gossipOptions(topics []string) []pubsub.Option {
	n := r.n
	params := pubsub.DefaultGossipSubParams()
	params.HeartbeatInterval = n.waits.heartbeat
	params.Connectors = 0
	params.Dlo, params.D, params.Dhi = wire.LeastMesh, wire.Mesh, wire.LargestMesh
	if !n.tier.listens() {
		// Each group then leaves just so many times, and nobody is offered more. No other Dout passes gossipsub's check.
		params.Dlo, params.D, params.Dhi, params.Dscore, params.Dout = r.copies, r.copies, r.copies, 0, -1
		params.Dlazy, params.GossipFactor = 0, 0
	}
	// A block's groups come in one burst, and may meet those of the last.
	queue := max(gossipQueue, 4*len(topics))
	return append(wire.GroupOptions(wire.GroupLimit(n.scheme, len(r.positions(0)))),
		pubsub.WithGossipSubParams(params),
		pubsub.WithFloodPublish(false),
		// A group that is forgotten while peers still offer it would be fetched again.
		pubsub.WithSeenMessagesTTL(max(pubsub.TimeCacheDuration, n.exchangeTimeout())),
		pubsub.WithPeerOutboundQueueSize(queue),
		pubsub.WithValidateQueueSize(wire.LargestMesh*queue/4),
		pubsub.WithValidateWorkers(1),
		pubsub.WithSubscriptionFilter(pubsub.NewAllowlistSubscriptionFilter(topics...)),
		pubsub.WithBlacklist(outsiders{n, r.sharesGroups}),
		pubsub.WithAppSpecificRpcInspector(r.inspect),
		pubsub.WithRawTracer(newSubnetWatch(n)),
		pubsub.WithLogger(slog.New(slog.DiscardHandler)),
	)
}

// sharesGroups leaves out the light nodes that keep none of this one's groups.
func (r *custody) sharesGroups(id peer.ID) bool {
	return !r.bothLight(id) || slices.ContainsFunc(r.keptBy(id), r.keeps)
}

// sharesNews leaves out most of those that do. A light node has dozens of such links, and needs few for headers.
// Both ends must come to the same answer, so it follows from their ids.
func (r *custody) sharesNews(id peer.ID) bool {
	const oneIn = 8
	own := r.n.host.ID()
	return !r.bothLight(id) || (id[len(id)-1]^own[len(own)-1])%oneIn == 0 || !slices.ContainsFunc(r.keptBy(id), r.keeps)
}

func (r *custody) bothLight(id peer.ID) bool {
	return r.n.tier.listens() && !r.n.tier.relays() && !r.n.isFullNode(id)
}

func (r *custody) join(name string, group int) (*pubsub.Topic, error) {
	topic, err := r.subnets.ps.Join(name)
	if err != nil || !r.keeps(group) {
		return topic, err
	}
	// Not inline: a group may wait for its header, or for the processor.
	validate := func(_ context.Context, from peer.ID, m *pubsub.Message) pubsub.ValidationResult {
		return r.n.validate(from, func() (bool, error) { return r.take(from, group, m.Message) })
	}
	if err := r.subnets.ps.RegisterTopicValidator(name, validate); err != nil {
		return nil, err
	}
	_, err = topic.Relay()
	return topic, err
}

// inspect applies a peer's allowance of groups before its messages count as seen.
func (r *custody) inspect(from peer.ID, rpc *pubsub.RPC) error {
	n := r.n
	switch {
	case len(rpc.Publish) == 0:
		return nil
	case n.guard.banned(from):
	case n.guard.groupsOf(from, len(r.own)).allowance.AllowN(time.Now(), len(rpc.Publish)):
		return nil
	default:
		n.blame(from, errFlood)
	}
	return errFlood
}

// take verifies a group, keeps it, and reports whether it was news. Only news is passed
// on, so a scheme whose batches can be written in several ways gives a peer no flood.
func (r *custody) take(from peer.ID, group int, m *pb.Message) (bool, error) {
	n := r.n
	id, _, err := wire.UnpackGroup(m.Data)
	if err != nil {
		return false, err
	}
	waits := n.guard.groupsOf(from, len(r.own)).waits
	if !waits.TryAcquire(1) {
		return false, nil
	}
	defer waits.Release(1)
	// A group can overtake its header, which takes other links.
	waiting, cancel := context.WithTimeout(n.ctx, n.timing.SampleTimeout)
	defer cancel()
	s := n.awaitSlot(waiting, id)
	if s == nil {
		return false, nil
	}
	positions := r.positions(group)
	var verified verifiedGroup
	err = n.verify(len(positions), func() (err error) {
		verified, err = r.cache.verify(n.scheme, s.header, group, positions, m.Data)
		return err
	})
	if err != nil {
		return false, fmt.Errorf("%w: group %d: %w", wire.ErrInvalid, group, err)
	}
	if !s.groups.add(group, verified.source) {
		return false, nil
	}
	// Gossipsub keeps the message for a while, and can share these equal bytes too.
	m.Data = verified.message
	if f, isFull := n.role.(*Full); isFull {
		if b := f.awaitBlock(waiting, id); b != nil {
			_, batch, _ := wire.UnpackGroup(m.Data)
			return true, b.add(positions, batch)
		}
	}
	return true, nil
}

func (r *custody) publish(messages []groupMessage) {
	n := r.n
	var batch pubsub.MessageBatch
	for _, m := range messages {
		if err := r.subnets.topics[m.group].AddToBatch(n.ctx, &batch, m.data); err != nil && n.ctx.Err() == nil {
			n.log.Error("cannot publish a group", zap.Int("group", m.group), zap.Error(err))
		}
	}
	if len(messages) > 0 {
		_ = r.subnets.ps.PublishBatch(&batch) // fails only for another router
	}
}

// subnetWatch counts the traffic of groups, and notices a stream that ends.
type subnetWatch struct{ trafficWatch }

func newSubnetWatch(n *core) subnetWatch {
	groups := n.traffic.of(wire.Groups)
	return subnetWatch{newTrafficWatch(n, func(string) *counter { return groups })}
}

func (w subnetWatch) OnClosedOutboundStream(id peer.ID) {
	w.node.hangUp(id, "a stream of groups ended")
}
