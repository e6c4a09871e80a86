package director

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
)

const (
	// MaxRogueTargets is how many light nodes a dishonest full node dials.
	MaxRogueTargets = 64
	// dialingRogues is how many dial at a time.
	dialingRogues = 4
)

// rogueSet is the dishonest nodes of one phase.
type rogueSet struct {
	nodes   []*effects.Rogue
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// startRogues starts dishonest nodes, and links them to the producer's peers.
func (d *Director) startRogues(ctx context.Context, kinds []effects.RogueKind) (*rogueSet, error) {
	s := &rogueSet{}
	s.ctx, s.stop = context.WithCancel(ctx)
	if len(kinds) == 0 {
		return s, nil
	}
	full, light := d.targets()
	var posers, accomplices []peer.AddrInfo
	var dialing errgroup.Group
	dialing.SetLimit(dialingRogues)
	for i, kind := range kinds {
		h, err := d.Env.NewHost()
		if err != nil {
			s.close()
			return nil, fmt.Errorf("starting a dishonest node: %w", err)
		}
		r := &effects.Rogue{RogueKind: kind, Number: i, Host: h, Plan: d.Plan, Chain: d.Chain, ProducerKey: d.Key, Producer: d.Producer}
		s.nodes = append(s.nodes, r)
		targets := full
		if kind.Full {
			if err := poseAsFullNode(s.ctx, r); err != nil {
				s.close()
				return nil, err
			}
			if kind.Serve != nil {
				kind.Serve(s.ctx, r)
				accomplices = append(accomplices, *host.InfoFromHost(h))
			} else {
				posers = append(posers, *host.InfoFromHost(h))
			}
			targets = slices.Concat(full, rotated(light, i*MaxRogueTargets, MaxRogueTargets))
		}
		for _, info := range full {
			r.FullNodes = append(r.FullNodes, info.ID)
		}
		dialing.Go(func() error {
			dial(s.ctx, r, targets)
			return nil
		})
	}
	_ = dialing.Wait()
	d.Env.introduce(posers, accomplices)
	wait.Sleep(ctx, d.Plan.MeshTime())
	return s, nil
}

// targets sorts the producer's peers by what they serve. Dishonest nodes do not dial it.
func (d *Director) targets() (full, light []peer.AddrInfo) {
	peers := d.Host.Network().Peers()
	slices.Sort(peers)
	for _, id := range peers {
		protocols, _ := d.Host.Peerstore().GetProtocols(id)
		if slices.Contains(protocols, wire.Await.ID()) {
			full = append(full, d.Host.Peerstore().PeerInfo(id))
		} else if slices.Contains(protocols, wire.Tell.ID()) {
			light = append(light, d.Host.Peerstore().PeerInfo(id))
		}
	}
	return full, light
}

// rotated takes up to count peers, beginning at first and wrapping round.
func rotated(peers []peer.AddrInfo, first, count int) (some []peer.AddrInfo) {
	for i := range min(count, len(peers)) {
		some = append(some, peers[(first+i)%len(peers)])
	}
	return some
}

func dial(ctx context.Context, r *effects.Rogue, targets []peer.AddrInfo) {
	ctx, cancel := context.WithTimeout(ctx, r.Plan.DialTime())
	defer cancel()
	var dials errgroup.Group
	for _, target := range targets {
		dials.Go(func() error { return r.Host.Connect(ctx, target) })
	}
	_ = dials.Wait() // a node that is down is one target fewer
}

// poseAsFullNode takes places in its peers' meshes, and passes on nothing but its own messages.
func poseAsFullNode(ctx context.Context, r *effects.Rogue) error {
	serveNothing(r)
	ps, err := pubsub.NewGossipSub(ctx, r.Host, append(wire.GossipOptions(fraudproof.MaxSize(r.Chain)),
		pubsub.WithFloodPublish(true),
		pubsub.WithLogger(slog.New(slog.DiscardHandler)),
		pubsub.WithDefaultValidator(pubsub.ValidatorEx(func(_ context.Context, from peer.ID, _ *pubsub.Message) pubsub.ValidationResult {
			if from == r.Host.ID() {
				return pubsub.ValidationAccept
			}
			return pubsub.ValidationIgnore
		})),
	)...)
	if err != nil {
		return err
	}
	for _, protocol := range []wire.Protocol{wire.Headers, wire.Proofs} {
		topic, err := ps.Join(protocol.Topic(r.Chain.ID()))
		if err != nil {
			return err
		}
		if _, err := topic.Relay(); err != nil {
			return err
		}
		if protocol == wire.Proofs {
			r.Proofs = topic
		}
	}
	return nil
}

func (s *rogueSet) ids() (ids []string) {
	for _, r := range s.nodes {
		ids = append(ids, r.Host.ID().String())
	}
	return ids
}

func (s *rogueSet) act(header *chain.Header) {
	for _, r := range s.nodes {
		if r.Act != nil {
			s.running.Go(func() {
				ctx, cancel := context.WithTimeout(s.ctx, r.Plan.Timing.SampleTimeout)
				defer cancel()
				r.Act(ctx, r, header)
			})
		}
	}
}

func (s *rogueSet) close() {
	s.stop()
	s.running.Wait()
	for _, r := range s.nodes {
		_ = r.Host.Close()
	}
}

// serveNothing claims to have every block, to want no sample, and to know no news.
func serveNothing(r *effects.Rogue) {
	const longestRequest = 1 << 20
	for _, protocol := range []wire.Protocol{wire.Await, wire.Sample, wire.Custody, wire.Offer, wire.Sync} {
		r.Host.SetStreamHandler(protocol.ID(), func(s network.Stream) {
			defer func() { _ = s.Close() }()
			if _, err := wire.Read(s, &emptypb.Empty{}, longestRequest); err == nil && protocol != wire.Sync {
				_, _ = wire.Write(s, &emptypb.Empty{})
			}
		})
	}
}
