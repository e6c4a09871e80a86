package director

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/sync/errgroup"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/node"
)

const (
	// MaxRogueTargets is how many light nodes a dishonest full node dials.
	MaxRogueTargets = 64
	// dialingRogues is how many dial at a time.
	dialingRogues = 4
)

// rogueSet is the dishonest nodes of one phase.
type rogueSet struct{ nodes []*rogue }

type rogue struct {
	effects.Rogue
	kind    effects.RogueKind
	host    host.Host
	node    *node.Dishonest
	machine *role.Rogue
}

// startRogues starts dishonest nodes, and links them to the producer's peers.
func (d *Director) startRogues(ctx context.Context, kinds []effects.RogueKind) (*rogueSet, error) {
	s := &rogueSet{}
	if len(kinds) == 0 {
		return s, nil
	}
	full, light := d.targets()
	var posers, accomplices []peer.AddrInfo
	var dialing errgroup.Group
	dialing.SetLimit(dialingRogues)
	for i, kind := range kinds {
		r, err := d.startRogue(kind)
		if err != nil {
			s.close()
			return nil, fmt.Errorf("starting a dishonest node: %w", err)
		}
		r.Rogue = effects.Rogue{Number: i, Plan: d.Plan, Chain: d.Chain, ProducerKey: d.Key, FullNodes: peer.AddrInfosToIDs(full)}
		s.nodes = append(s.nodes, r)
		targets := full
		if kind.Full {
			targets = slices.Concat(full, rotated(light, i*MaxRogueTargets, MaxRogueTargets))
		}
		if kind.Accomplice {
			accomplices = append(accomplices, *host.InfoFromHost(r.host))
		} else if kind.Full {
			posers = append(posers, *host.InfoFromHost(r.host))
		}
		dialing.Go(func() error {
			dial(ctx, r, targets)
			return nil
		})
	}
	_ = dialing.Wait()
	d.Env.introduce(posers, accomplices)
	wait.Sleep(ctx, d.Plan.MeshTime())
	return s, nil
}

func (d *Director) startRogue(kind effects.RogueKind) (r *rogue, err error) {
	r = &rogue{kind: kind}
	if r.host, err = d.Env.NewHost(); err != nil {
		return nil, err
	}
	var servers func(chain.Hash) role.Server
	if kind.Accomplice {
		servers = func(block chain.Hash) role.Server { return producersServer{d.Producer, block} }
	}
	r.node, err = node.NewDishonest(node.Config{Host: r.host, Chain: d.Chain, Route: d.Plan.Route.Route}, func(c role.Config) (_ role.Role, err error) {
		if kind.Full {
			r.machine, err = role.NewPoser(c, servers)
		} else {
			r.machine, err = role.NewRogue(c)
		}
		return r.machine, err
	})
	if err != nil {
		return nil, errors.Join(err, r.host.Close())
	}
	return r, nil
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

func dial(ctx context.Context, r *rogue, targets []peer.AddrInfo) {
	ctx, cancel := context.WithTimeout(ctx, r.Plan.DialTime())
	defer cancel()
	var dials errgroup.Group
	for _, target := range targets {
		dials.Go(func() error { return r.host.Connect(ctx, target) })
	}
	_ = dials.Wait() // a node that is down is one target fewer
}

// producersServer answers an accomplice's light nodes as the producer would.
type producersServer struct {
	producer *node.Producer
	block    chain.Hash
}

func (s producersServer) Answer(ctx context.Context, request role.Request) (role.Reply, error) {
	server := s.producer.Server(s.block)
	if server == nil {
		return role.Reply{}, errors.New("the producer has no such block")
	}
	reply, err := server(ctx, node.Request{Peer: request.Peer, Symbols: request.Symbols})
	return role.Reply(reply), err
}

func (s *rogueSet) ids() (ids []string) {
	for _, r := range s.nodes {
		ids = append(ids, r.host.ID().String())
	}
	return ids
}

func (s *rogueSet) act(header *chain.Header) {
	for _, r := range s.nodes {
		if r.kind.Act != nil {
			r.node.Call(func() { r.kind.Act(r.machine.NewAct(), &r.Rogue, header) })
		}
	}
}

func (s *rogueSet) close() {
	for _, r := range s.nodes {
		_ = r.node.Close()
		_ = r.host.Close()
	}
}
