package engine

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	// dialWave is how many nodes dial at a time. All at once, their handshakes would set the peak of memory.
	dialWave = 100
	// mostWaves bounds them in virtual time, where the nodes that are up work through the pauses of all later ones.
	mostWaves = 50
	wavePause = 20 * time.Millisecond
	readyPoll = 50 * time.Millisecond
	// readyTimeouts is how many sample timeouts a node gets to link up, beside a minute.
	readyTimeouts = 4
)

// network is the honest nodes of a run.
type network struct {
	run                *Run
	plan               *plan.Plan
	chain              *chain.Chain
	platform           platform
	clock              wait.Clock
	rogues, mostSybils int
	faulty             bool // some phase has events
	// lastEvent is when a node last emitted one, in nanoseconds since 1970.
	lastEvent atomic.Int64
	groups    node.GroupCache

	producer *member
	full     []*member
	// ledger, which is one member or none, and oracle are a side chain's.
	ledger, oracle []*member

	mu                  sync.Mutex
	light               []*member
	byID                map[peer.ID]*member
	posers, accomplices []peer.AddrInfo
	// linking is the plan among the sybils, and crowded what they leave of the honest links.
	linking *plan.Plan
	sybils  []director.RogueNode
	crowded *collector.Sybils
	// batchEnds has the number of light nodes after the start, and after each join.
	batchEnds []int
	rogueKeys uint64
	indices   map[peer.ID]int // of all hosts so far, the dishonest too
}

func newNetwork(r *Run, on platform, clock wait.Clock) (*network, error) {
	p := r.Plan
	n := &network{run: r, plan: p, linking: p, platform: on, clock: clock, rogues: mostRogues(p), mostSybils: mostSybils(p), indices: map[peer.ID]int{}, byID: map[peer.ID]*member{}}
	n.faulty = slices.ContainsFunc(p.Scenario.Phases, func(phase scenario.Phase) bool { return len(phase.Events) > 0 })
	var err error
	if n.producer, err = n.newMember(report.Producer, 0, 1); err != nil {
		return nil, err
	}
	if n.full, err = n.newMembers(report.FullNode); err != nil {
		return nil, err
	}
	if n.ledger, err = n.newMembers(report.Ledger); err != nil {
		return nil, err
	}
	if n.oracle, err = n.newMembers(report.OracleNode); err != nil {
		return nil, err
	}
	var keys []ed25519.PublicKey
	for _, m := range slices.Concat(n.ledger, n.oracle) {
		keys = append(keys, m.publicKey())
	}
	genesis := p.Genesis(n.producer.key, n.clock.Now())
	genesis.Oracle = p.Committee(keys)
	n.chain, err = chain.New(genesis, p.Scheme)
	return n, err
}

func (n *network) countLink() { n.run.work.linking.advance(1) }

func (n *network) newMembers(role report.Role) (members []*member, err error) {
	members = make([]*member, n.plan.Nodes(role))
	for number := range members {
		if members[number], err = n.newMember(role, number, 1); err != nil {
			return nil, err
		}
	}
	return members, nil
}

func (n *network) newIdentity(keyIndex uint64) (index int, key ed25519.PrivateKey, id peer.ID, err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	index = len(n.indices)
	key = n.plan.Key(keyIndex)
	id, err = peerid.Of(key.Public().(ed25519.PublicKey))
	n.indices[id] = index
	return index, key, id, err
}

func (n *network) indexOf(id peer.ID) int {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.indices[id]
}

func (n *network) newMember(role report.Role, number int, fromSlot uint64) (m *member, err error) {
	p, place := n.plan, n.plan.Place(role, number)
	m = &member{name: fmt.Sprintf("%s-%d", role, number), role: role, number: number, fromSlot: fromSlot, link: p.Link(role, place)}
	if role == report.Producer || role == report.Ledger {
		m.name = string(role)
	}
	if m.index, m.key, m.id, err = n.newIdentity(p.KeyIndex(role, number)); err != nil {
		return nil, err
	}
	if n.faulty {
		m.gate = n.platform.newGate()
	}
	if role == report.OracleNode || n.crashes(role) {
		m.store = store.NewMemory()
	}
	enrolled := collector.Member{
		Name: m.name, Role: role, Sampling: p.Sampling.Plan, Tolerate: p.Sampling.Tolerate, Strategy: p.Scenario.Sampling.Strategy.Custom(),
		Place: place, Weight: collector.WeightOf(p.Scenario.Network.StakeOf(place.Class)), FromSlot: fromSlot, Joined: n.clock.Now(),
	}
	if role == report.LightNode && p.HasGroups() {
		enrolled.ID = collector.IDOf(m.id)
		enrolled.Groups = p.OwnGroups(number)
		enrolled.Sampling = p.KeepingOf(number).Sampling.Plan
	}
	n.run.Collector.Enrol(enrolled)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.byID[m.id] = m
	if role == report.LightNode {
		n.light = append(n.light, m)
	}
	return m, nil
}

// crashes reports whether nodes of a role need a store.
func (n *network) crashes(role report.Role) bool {
	for _, phase := range n.plan.Scenario.Phases {
		for _, e := range phase.Events {
			if role == report.LightNode && (e.Churn != nil || e.Crash != nil && len(e.Crash.Light) > 0) ||
				role == report.FullNode && e.Crash != nil && len(e.Crash.Full) > 0 {
				return true
			}
		}
	}
	return false
}

func (n *network) lights() []*member {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.light
}

func (n *network) members() []*member {
	return slices.Concat([]*member{n.producer}, n.ledger, n.full, n.oracle, n.lights())
}

func (n *network) member(id peer.ID) *member {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.byID[id]
}

// start returns once gossip reaches every node: an earlier header would be lost.
func (n *network) start(ctx context.Context) error {
	hubs := slices.Concat([]*member{n.producer}, n.ledger, n.full)

	for _, members := range [][]*member{hubs, n.oracle} {
		if err := n.bringUp(ctx, members); err != nil {
			return err
		}
	}
	if err := n.addLightNodes(ctx, n.plan.Scenario.Nodes.Light, 1); err != nil {
		return err
	}
	publisher := report.Producer
	if n.plan.SideChain() {
		publisher = report.Ledger
	}
	err := n.await(ctx, hubs, func(m *member, s node.Status) bool {
		return s.Ready && (m.role != publisher || n.plan.Flat() || s.FullNodes == len(n.full))
	})
	work := n.run.work
	work.starting.finish()
	work.linking.finish()
	defer work.meshing.finish()
	if err == nil && n.plan.Setting.RealClock && (n.plan.Estimate.GossipedBytes > 0 || n.plan.Peers() > 0) {
		// No status shows that the meshes of groups stand, since a full node's may have no room.
		wait.Sleep(ctx, n.plan.MeshTime())
	}
	if err == nil && !n.plan.Setting.RealClock {
		// Nodes double-check gossip over new links, which would slow the first blocks' verdicts.
		for range settlingSteps {
			wait.Sleep(ctx, n.plan.RejoinTime()/settlingSteps)
			work.meshing.advance(1)
		}
	}
	return err
}

func (n *network) addLightNodes(ctx context.Context, count int, fromSlot uint64) error {
	first := len(n.lights())
	for number := first; number < first+count; number++ {
		if _, err := n.newMember(report.LightNode, number, fromSlot); err != nil {
			return err
		}
	}
	n.mu.Lock()
	n.batchEnds = append(n.batchEnds, len(n.light))
	chooseLightPeers(n.linking, n.light, first)
	n.mu.Unlock()
	return n.bringUp(ctx, n.lights()[first:])
}

func (n *network) bringUp(ctx context.Context, members []*member) error {
	size := dialWave
	if !n.plan.Setting.RealClock {
		size = max(size, len(members)/mostWaves)
	}
	for wave := range slices.Chunk(members, size) {
		for _, m := range wave {
			if err := n.boot(m); err != nil {
				return err
			}
		}
		// Lets an interrupt through in virtual time.
		if !wait.Sleep(ctx, wavePause) {
			return ctx.Err()
		}
	}
	for wave := range slices.Chunk(members, size) {
		n.link(wave)
		// On the real clock the next wave waits, or handshakes would time out in the queue for a core.
		linked := func(_ *member, s node.Status) bool {
			return !n.plan.Setting.RealClock || s.Links > n.plan.FullLinks() || s.Ready
		}
		if !wait.Sleep(ctx, wavePause) {
			return ctx.Err()
		}
		if err := n.await(ctx, wave, linked); err != nil {
			return err
		}
	}
	if _, sybils := n.sybilsAbout(); len(sybils) > 0 {
		return nil // they may leave a node that joins no peer to hear from
	}
	return n.await(ctx, members, func(_ *member, s node.Status) bool { return s.Ready })
}

func (n *network) await(ctx context.Context, members []*member, ready func(*member, node.Status) bool) error {
	limit := n.clock.Now().Add(time.Minute + readyTimeouts*(n.plan.Timing.SampleTimeout+n.plan.MeshTime()))
	poll := max(readyPoll, n.plan.LinkingTime()/100)
	for _, m := range members {
		for !ready(m, m.running().Status()) {
			if err := n.plan.Registry.Failure(); err != nil {
				return err
			}
			if n.clock.Now().After(limit) {
				return fmt.Errorf("the network did not come up: %s is not linked to all its peers", m.name)
			}
			if !wait.Sleep(ctx, poll) {
				return ctx.Err()
			}
		}
	}
	return nil
}

func (n *network) directorConfig(onTruth func(collector.Truth)) director.Config {
	producer, hosts := n.platform.forDirector(n)
	return director.Config{
		Plan: n.plan, Chain: n.chain, Key: n.producer.key, Producer: producer, Clock: n.clock,
		Logger: n.logger(n.producer.name), OnTruth: onTruth,
		Env: director.Env{Hosts: hosts, LightNumber: n.lightNumber, Introduce: n.introduce, Relink: n.relink},
	}
}

// newRogue gives a dishonest node its key, and the link of a full node.
func (n *network) newRogue() (m *member, err error) {
	p := n.plan
	place := p.Place(report.FullNode, int(n.rogueKeys)%len(n.full))
	place.Class = -1
	m = &member{name: fmt.Sprintf("dishonest-%d", n.rogueKeys), link: p.Link(report.FullNode, place)}
	m.index, m.key, m.id, err = n.newIdentity(p.KeyIndex(report.LightNode, p.LightNodes()) + n.rogueKeys)
	n.rogueKeys++
	return m, err
}

func (n *network) lightNumber(id peer.ID) (int, bool) {
	if m := n.member(id); m != nil && m.role == report.LightNode {
		return m.number, true
	}
	return 0, false
}

func (n *network) introduce(posers, accomplices []peer.AddrInfo) {
	n.mu.Lock()
	n.posers, n.accomplices = posers, accomplices
	n.mu.Unlock()
	n.link(n.lights())
}

func (n *network) close() error {
	work := n.run.work
	work.blocks.finish()
	defer work.stopping.finish()
	n.platform.end()
	return n.shutDown(n.members(), work.stopping)
}

// shutDown stops all nodes before any host, so that none redials one that is closing.
func (n *network) shutDown(members []*member, progress *stage) error {
	var errs []error
	var hosts []func()
	for _, m := range members {
		unplug, err := m.stop()
		errs = append(errs, err)
		if unplug != nil {
			hosts = append(hosts, unplug)
		}
		progress.advance(1)
	}
	closing := wait.Group{Clock: n.clock}
	for wave := range slices.Chunk(hosts, dialWave) {
		closing.Go(func() {
			for _, unplug := range wave {
				unplug()
				progress.advance(1)
			}
		})
	}
	closing.Wait()
	return errors.Join(errs...)
}
