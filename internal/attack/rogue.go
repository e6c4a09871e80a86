package attack

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

const (
	// MaxRogueTargets is how many light nodes a dishonest full node dials.
	MaxRogueTargets = 64
	// dialingRogues is how many dial at a time.
	dialingRogues = 4
)

// dialTime is how long a dial may take. It ends by itself unless the peer is out of reach.
func dialTime(p *plan.Plan) time.Duration { return 5*time.Second + p.LinkingTime() }

// rogueKind is one dishonest node that an attack asks for.
type rogueKind struct {
	// full nodes gossip, and dial light nodes too.
	full bool
	// act is called for each struck block, and may be nil.
	act func(ctx context.Context, r *rogue, header *chain.Header)
}

func (s *Strike) addRogues(count int, kind rogueKind) error {
	s.rogues = append(s.rogues, slices.Repeat([]rogueKind{kind}, count)...)
	return nil
}

// Rogues counts the dishonest nodes that the strike adds.
func (s *Strike) Rogues() int { return len(s.rogues) }

// rogue is a dishonest node. It is in league with the producer, and has its key.
type rogue struct {
	rogueKind
	number      int
	host        host.Host
	plan        *plan.Plan
	chain       *chain.Chain
	producerKey ed25519.PrivateKey
	fullNodes   []peer.ID
	proofs      *pubsub.Topic
	forger      forger
}

// gang is the dishonest nodes of one phase.
type gang struct {
	rogues  []*rogue
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// muster starts dishonest nodes, and links them to the producer's peers.
func (d *Director) muster(ctx context.Context, kinds []rogueKind) (*gang, error) {
	g := &gang{}
	g.ctx, g.stop = context.WithCancel(ctx)
	if len(kinds) == 0 {
		return g, nil
	}
	full, light := d.targets()
	var posers []peer.AddrInfo
	var dialing errgroup.Group
	dialing.SetLimit(dialingRogues)
	for i, kind := range kinds {
		h, err := d.Cast.NewHost()
		if err != nil {
			g.disband()
			return nil, fmt.Errorf("starting a dishonest node: %w", err)
		}
		r := &rogue{rogueKind: kind, number: i, host: h, plan: d.Plan, chain: d.Chain, producerKey: d.Key}
		g.rogues = append(g.rogues, r)
		targets := full
		if kind.full {
			if err := r.poseAsFullNode(g.ctx); err != nil {
				g.disband()
				return nil, err
			}
			posers = append(posers, *host.InfoFromHost(h))
			targets = slices.Concat(full, rotated(light, i*MaxRogueTargets, MaxRogueTargets))
		}
		for _, info := range full {
			r.fullNodes = append(r.fullNodes, info.ID)
		}
		dialing.Go(func() error {
			r.dial(g.ctx, targets)
			return nil
		})
	}
	_ = dialing.Wait()
	d.Cast.introduce(posers)
	Sleep(ctx, d.Plan.MeshTime())
	return g, nil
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

func (r *rogue) dial(ctx context.Context, targets []peer.AddrInfo) {
	ctx, cancel := context.WithTimeout(ctx, dialTime(r.plan))
	defer cancel()
	var dials errgroup.Group
	for _, target := range targets {
		dials.Go(func() error { return r.host.Connect(ctx, target) })
	}
	_ = dials.Wait() // a node that is down is one target fewer
}

// poseAsFullNode takes places in its peers' meshes, and passes on nothing but its own messages.
func (r *rogue) poseAsFullNode(ctx context.Context) error {
	r.serveNothing()
	ps, err := pubsub.NewGossipSub(ctx, r.host, append(wire.GossipOptions(fraudproof.MaxSize(r.chain)),
		pubsub.WithFloodPublish(true),
		pubsub.WithLogger(slog.New(slog.DiscardHandler)),
		pubsub.WithDefaultValidator(pubsub.ValidatorEx(func(_ context.Context, from peer.ID, _ *pubsub.Message) pubsub.ValidationResult {
			if from == r.host.ID() {
				return pubsub.ValidationAccept
			}
			return pubsub.ValidationIgnore
		})),
	)...)
	if err != nil {
		return err
	}
	for _, protocol := range []wire.Protocol{wire.Headers, wire.Proofs} {
		topic, err := ps.Join(protocol.Topic(r.chain.ID()))
		if err != nil {
			return err
		}
		if _, err := topic.Relay(); err != nil {
			return err
		}
		if protocol == wire.Proofs {
			r.proofs = topic
		}
	}
	return nil
}

func (g *gang) ids() (ids []string) {
	for _, r := range g.rogues {
		ids = append(ids, r.host.ID().String())
	}
	return ids
}

func (g *gang) strike(header *chain.Header) {
	for _, r := range g.rogues {
		if r.act != nil {
			g.running.Go(func() {
				ctx, cancel := context.WithTimeout(g.ctx, r.plan.Timing.SampleTimeout)
				defer cancel()
				r.act(ctx, r, header)
			})
		}
	}
}

func (g *gang) disband() {
	g.stop()
	g.running.Wait()
	for _, r := range g.rogues {
		_ = r.host.Close()
	}
}

// send opens a stream with one message, lets talk go on if it is set, and waits for the peer to hang up.
func send(ctx context.Context, h host.Host, to peer.ID, protocol wire.Protocol, m proto.Message, talk func(network.Stream) error) error {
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
