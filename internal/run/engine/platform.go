package engine

import (
	"context"
	"errors"

	"github.com/libp2p/go-libp2p/core/host"
	inet "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// platform is what an engine's nodes run on.
type platform interface {
	newGate() gate
	// start brings up a member's node. No two that are up share an index.
	start(n *network, m *member, cfg node.Config) (*instance, error)
	// forDirector gives the producer, which is up, and what its attacks act through.
	forDirector(n *network) (director.Producer, director.Hosts)
	// end is called before all nodes are stopped for good.
	end()
}

// player plays a run on a platform, by the clock that the context carries.
type player func(context.Context, *Run, platform) error

// gate cuts a member off from chosen peers, across its restarts.
type gate interface {
	Set(blocked func(peer.ID) bool)
	HalfOpen() (closeFarEnds func())
}

// instance is one life of a member's node.
type instance struct {
	node    role
	address peer.AddrInfo
	// unplug closes its links, once it has stopped.
	unplug func()
	// hangUp closes the one to a peer.
	hangUp func(peer.ID)
}

// transport is the platform of libp2p hosts, of any kind.
type transport struct {
	newHost func(cfg p2p.Config, index int, link scenario.Link) (host.Host, error)
	// carried gives the bytes that have left one host for another. It is nil if no link holds any back.
	carried func(from, to int) int64

	producerHost host.Host
}

func (*transport) newGate() gate { return p2p.NewGate() }
func (*transport) end()          {}

func (t *transport) start(n *network, m *member, cfg node.Config) (*instance, error) {
	guard, _ := m.gate.(*p2p.Gate)
	h, err := t.newHost(p2p.Config{Key: m.key, Peers: n.peersOf(m), Gate: guard}, m.index, m.link)
	if err != nil {
		return nil, err
	}
	h.Network().Notify(&inet.NotifyBundle{ConnectedF: func(inet.Network, inet.Conn) { n.countLink() }})
	cfg.Host, cfg.Groups = h, &n.groups
	if t.carried != nil {
		cfg.Carried = func(to peer.ID) int64 { return t.carried(m.index, n.indexOf(to)) }
	}
	started, err := n.newNode(m, cfg)
	if err != nil {
		return nil, errors.Join(err, h.Close())
	}
	if m.role == report.Producer {
		t.producerHost = h
	}
	return &instance{started, *host.InfoFromHost(h), func() { _ = h.Close() }, func(id peer.ID) { _ = h.Network().ClosePeer(id) }}, nil
}

func (n *network) newNode(m *member, cfg node.Config) (role, error) {
	switch m.role {
	case report.Producer:
		return node.NewProducer(cfg, m.key)
	case report.FullNode:
		return node.NewFull(cfg)
	case report.Ledger:
		return node.NewLedger(cfg, node.LedgerConfig{Key: m.key, Beacon: n.plan.Beacon})
	case report.OracleNode:
		return attacks.Corruptible(cfg, m.key)
	}
	return node.NewLight(cfg, n.lightConfig(m))
}

// peersOf is how many links a member must be able to hold.
func (n *network) peersOf(m *member) int {
	others := 2 + len(n.full) + n.rogues
	if m.role == report.LightNode || m.role == report.OracleNode {
		const dialledBy = 16 // beyond the mean, which is as many as it dials
		return others + 2*n.plan.LightLinks(n.plan.LargestKeeping()) + dialledBy
	}
	return others + n.plan.Samplers() + n.mostSybils
}

func (t *transport) forDirector(n *network) (director.Producer, director.Hosts) {
	return n.producer.running().(*node.Producer), director.Libp2p{Host: t.producerHost, NewHost: func() (host.Host, error) {
		rogue, err := n.newRogue()
		if err != nil {
			return nil, err
		}
		return t.newHost(p2p.Config{Key: rogue.key, Peers: n.plan.Samplers() + len(n.full)}, rogue.index, rogue.link)
	}}
}
