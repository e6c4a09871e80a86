package engine

import (
	"crypto/ed25519"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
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

// member is an honest node, which lasts across crashes. A dishonest one has only a name, a key and a link.
type member struct {
	name     string
	role     report.Role
	number   int // within its role
	index    int // within the network
	key      ed25519.PrivateKey
	id       peer.ID
	fromSlot uint64
	// lightPeers are the numbers of the light nodes that it dials, and sybilPeers of the Sybils where there are hubs.
	lightPeers, sybilPeers []int
	link                   scenario.Link
	gate                   gate
	store                  node.Store
	// outages counts the faults that keep it down.
	outages int

	mu sync.Mutex
	// instance has no node while it is down.
	instance
	earlier []node.Traffic
}

func (n *network) boot(m *member) error {
	started, err := n.platform.start(n, m, n.nodeConfig(m))
	if err != nil {
		n.plan.Registry.BlameRoute(err)
		return fmt.Errorf("starting %s: %w", m.name, err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.instance = *started
	n.run.work.starting.advance(1)
	return nil
}

func (n *network) nodeConfig(m *member) node.Config {
	cfg := node.Config{Chain: n.chain, Store: m.store, Logger: n.logger(m.name), OnEvent: func(e node.Event) {
		n.lastEvent.Store(n.clock.Now().UnixNano())
		n.run.Collector.Record(m.name, e)
		if e.Kind != node.Kept {
			n.run.work.blocks.advance(1)
		}
		if n.run.options.OnEvent != nil {
			n.run.options.OnEvent(m.name, m.role, e)
		}
	}}
	cfg.Compute = node.Compute{Decode: n.plan.Compute.Decode, Rebuild: n.plan.Compute.Rebuild, Verify: n.plan.SymbolTime(), VerifyCell: n.plan.Compute.VerifyCell}
	cfg.Heartbeat, cfg.Lag = n.plan.Heartbeat(), n.plan.Lag()
	cfg.Route, cfg.OnStop = n.plan.Route.Route, n.plan.Registry.BlameRoute
	cfg.Random = n.plan.Random(plan.Routing, n.plan.KeyIndex(m.role, m.number))
	return cfg
}

func (n *network) lightConfig(m *member) node.LightConfig {
	k := n.plan.KeepingOf(m.number)
	return node.LightConfig{
		Samples: k.Sampling.Count, Replacement: k.Sampling.Replacement, Tolerate: k.Sampling.Tolerate,
		Strategy: k.Strategy, Groups: n.plan.OwnGroups(m.number), FromSlot: m.fromSlot,
		Random: func(slot uint64) rand.Source { return new(sampling.Stream(n.plan.Seed, uint64(m.number), slot)) },
	}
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

func (m *member) disconnect(id peer.ID) {
	m.mu.Lock()
	up := m.node != nil
	hangUp := m.hangUp
	m.mu.Unlock()
	if up {
		hangUp(id)
	}
}

func (m *member) state() collector.NodeState {
	m.mu.Lock()
	defer m.mu.Unlock()
	state := collector.NodeState{Name: m.name, Role: m.role, Up: m.node != nil, Traffic: m.earlier}
	if state.Up {
		state.Traffic = m.node.Traffic()
	}
	if state.Up && len(m.earlier) > 0 {
		state.Traffic = collector.AddTraffic(m.earlier, state.Traffic)
	}
	return state
}

// stop ends the member's node, and returns what closes its links, or nil.
func (m *member) stop() (unplug func(), err error) {
	traffic := m.state().Traffic
	m.mu.Lock()
	running, unplug := m.node, m.unplug
	m.node, m.unplug, m.earlier = nil, nil, traffic
	m.mu.Unlock()
	if running == nil {
		return nil, nil
	}
	return unplug, running.Close()
}
