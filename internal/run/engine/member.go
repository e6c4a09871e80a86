package engine

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// role is what the engine needs of any node.
type role interface {
	SetPeers(node.Peers)
	Status() node.Status
	Traffic() []node.Traffic
	Close() error
}

// member is an honest node, which lasts across crashes.
type member struct {
	name     string
	role     report.Role
	number   int // within its role
	index    int // within the network
	key      ed25519.PrivateKey
	id       peer.ID
	fromSlot uint64
	// lightPeers are the numbers of the light nodes that it dials.
	lightPeers []int
	link       scenario.Link
	gate       *p2p.Gate
	store      node.Store
	// outages counts the faults that keep it down.
	outages int

	mu      sync.Mutex
	host    host.Host // nil while it is down
	node    role
	address peer.AddrInfo
	earlier []node.Traffic
}

func (n *network) boot(m *member) error {
	h, err := n.newHost(p2p.Config{Key: m.key, Peers: n.peersOf(m), Gate: m.gate}, m.index, m.link)
	if err != nil {
		return fmt.Errorf("starting %s: %w", m.name, err)
	}
	h.Network().Notify(n.countLinks)
	started, err := n.newRole(m, h)
	if err != nil {
		n.plan.Registry.BlameRoute(err)
		return errors.Join(fmt.Errorf("starting %s: %w", m.name, err), h.Close())
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.host, m.node, m.address = h, started, *host.InfoFromHost(h)
	n.run.work.starting.advance(1)
	return nil
}

// peersOf is how many links a member must be able to hold.
func (n *network) peersOf(m *member) int {
	others := 2 + len(n.full) + n.rogues
	if m.role == report.LightNode || m.role == report.OracleNode {
		const dialledBy = 16 // beyond the mean, which is as many as it dials
		return others + 2*n.plan.LightLinks() + dialledBy
	}
	return others + n.plan.Samplers()
}

func (n *network) newRole(m *member, h host.Host) (role, error) {
	cfg := node.Config{Host: h, Chain: n.chain, Store: m.store, Logger: n.logger(m.name), OnEvent: func(e node.Event) {
		n.lastEvent.Store(time.Now().UnixNano())
		n.run.Collector.Record(m.name, e)
		if e.Kind != node.Kept {
			n.run.work.blocks.advance(1)
		}
		if n.run.options.OnEvent != nil {
			n.run.options.OnEvent(m.name, m.role, e)
		}
	}}
	cfg.Compute, cfg.Groups = node.Compute{Decode: n.plan.Compute.Decode, Rebuild: n.plan.Compute.Rebuild, Verify: n.plan.Compute.Verify}, &n.groups
	cfg.Heartbeat, cfg.Lag = n.plan.Heartbeat(), n.plan.Lag()
	cfg.Route, cfg.OnStop = n.plan.Route.Route, n.plan.Registry.BlameRoute
	cfg.Random = n.plan.Random(plan.Routing, n.plan.KeyIndex(m.role, m.number))
	if n.carried != nil {
		cfg.Carried = func(to peer.ID) int64 { return n.carried(m.index, n.indexOf(to)) }
	}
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
	return node.NewLight(cfg, node.LightConfig{
		Samples: n.plan.Sampling.Count, Replacement: n.plan.Sampling.Replacement, Tolerate: n.plan.Sampling.Tolerate,
		Strategy: n.plan.Strategy, FromSlot: m.fromSlot,
		Random: func(slot uint64) rand.Source { return new(sampling.Stream(n.plan.Seed, uint64(m.number), slot)) },
	})
}

func (n *network) logger(name string) *zap.Logger {
	if n.run.options.Logger == nil {
		return nil
	}
	return n.run.options.Logger.Named(name)
}

func (m *member) publicKey() ed25519.PublicKey { return m.key.Public().(ed25519.PublicKey) }

// running returns the member's node, or nil while it is down.
func (m *member) running() role {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.node
}

func (m *member) info() peer.AddrInfo {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.address
}

func (m *member) state() collector.NodeState {
	m.mu.Lock()
	defer m.mu.Unlock()
	state := collector.NodeState{Name: m.name, Role: m.role, Up: m.node != nil, Traffic: m.earlier}
	if state.Up {
		state.Traffic = collector.AddTraffic(m.earlier, m.node.Traffic())
	}
	return state
}

// stop ends the member's node, and returns the host for the caller to close.
func (m *member) stop() (host.Host, error) {
	traffic := m.state().Traffic
	m.mu.Lock()
	h, running := m.host, m.node
	m.host, m.node, m.earlier = nil, nil, traffic
	m.mu.Unlock()
	if running == nil {
		return nil, nil
	}
	return h, running.Close()
}
