package director

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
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
	node    RogueNode
	machine *role.Rogue
}

// startRogues starts dishonest nodes, and links them to the producer's peers.
func (d *Director) startRogues(ctx context.Context, kinds []effects.RogueKind) (*rogueSet, error) {
	s := &rogueSet{}
	if len(kinds) == 0 {
		return s, nil
	}
	// Dishonest nodes do not dial the producer.
	_, full, light := d.Env.Peers()
	var posers, accomplices []peer.AddrInfo
	dialing := wait.Group{Clock: d.Clock}
	defer dialing.Wait()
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
			accomplices = append(accomplices, r.node.Info())
		} else if kind.Full {
			posers = append(posers, r.node.Info())
		}
		for _, target := range targets {
			dialing.Go(func() { r.node.Connect(ctx, target, d.Plan.DialTime()) })
		}
		if (i+1)%dialingRogues == 0 {
			dialing.Wait()
		}
	}
	dialing.Wait()
	d.Env.introduce(posers, accomplices)
	wait.Sleep(ctx, d.Plan.MeshTime())
	return s, nil
}

func (d *Director) startRogue(kind effects.RogueKind) (r *rogue, err error) {
	r = &rogue{kind: kind}
	var servers func(chain.Hash) role.Server
	if kind.Accomplice {
		servers = func(block chain.Hash) role.Server { return producersServer{d.Producer, block} }
	}
	r.node, err = d.Env.StartRogue(node.Config{Chain: d.Chain, Route: d.Plan.Route.Route}, func(c role.Config) (_ role.Role, err error) {
		if kind.Full {
			r.machine, err = role.NewPoser(c, servers)
		} else {
			r.machine, err = role.NewRogue(c)
		}
		return r.machine, err
	})
	return r, err
}

// rotated takes up to count peers, beginning at first and wrapping round.
func rotated(peers []peer.AddrInfo, first, count int) (some []peer.AddrInfo) {
	for i := range min(count, len(peers)) {
		some = append(some, peers[(first+i)%len(peers)])
	}
	return some
}

// producersServer answers an accomplice's light nodes as the producer would.
type producersServer struct {
	producer Producer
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
		ids = append(ids, r.node.Info().ID.String())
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
		r.node.Unplug()
	}
}
