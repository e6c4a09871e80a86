package role_test

import (
	"bytes"
	"cmp"
	"context"
	"crypto/ed25519"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/routes"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
)

const (
	latency = 10 * time.Millisecond
	samples = 4
)

var (
	epoch  = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	timing = chain.Timing{BlockTime: time.Second, SampleTimeout: 4 * time.Second, FraudWindow: 6 * time.Second}
	coding = must(polar.NewPruned(scheme.Spec{Scheme: "prpcmt", K: 32, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 16}))
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func keyOf(name string) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed([]byte(fmt.Sprintf("%32s", name)))
}

func publicOf(name string) ed25519.PublicKey { return keyOf(name).Public().(ed25519.PublicKey) }

// network plays machines on one thread, from one queue. A node's name begins with its role.
type network struct {
	t     *testing.T
	chain *chain.Chain
	route route.Route
	now   time.Time
	queue []*happening
	nodes []*member
	links []*link
	// blocks has the server of each slot's block, for a producer that restarts.
	blocks map[uint64]role.Server
	// draws are apart from all else, so that a transcript keeps its positions when a node sends one message more.
	random, draws *rand.Rand
	chaos         chaos
	// shown are the nodes whose steps go into the log.
	shown []string
	log   strings.Builder
}

// chaos is how badly inputs are treated. With the zero value each comes once, in order.
type chaos struct {
	delay        time.Duration
	drop, repeat float64
}

type happening struct {
	at      time.Time
	f       func()
	stopped bool
}

func (h *happening) Stop() bool {
	h.stopped = true
	return true
}

// member is a node, which lasts across restarts.
type member struct {
	net   *network
	name  string
	id    peer.ID
	dials []string
	store *store.Memory
	// life is nil while it is down.
	life    *life
	events  []event.Event
	failure error
	// asked is every position that it has asked anyone for, by block.
	asked map[chain.Hash][]int
}

func newNetwork(t *testing.T, seed uint64, name chain.Route, oracleNodes int) *network {
	genesis := chain.Genesis{Network: "test", Start: epoch.Add(-time.Hour), Producer: publicOf("producer"), Shape: coding.Spec(), Timing: timing, History: 16, Route: name}
	r := routes.Builtin[name]
	if r.Links().Keepers > 0 {
		genesis.Custody = &chain.Custody{Groups: 4, PerNode: 2, Copies: 1}
	}
	if oracleNodes > 0 {
		genesis.Oracle = &chain.Oracle{Ledger: publicOf("ledger"), Quorum: oracleNodes/2 + 1, Symbols: scheme.Base(coding).N}
		for i := range oracleNodes {
			genesis.Oracle.Nodes = append(genesis.Oracle.Nodes, publicOf(fmt.Sprint("oracle", i+1)))
		}
	}
	return &network{
		t: t, chain: must(chain.New(genesis, coding)), route: r, now: epoch, blocks: map[uint64]role.Server{},
		random: rand.New(rand.NewPCG(seed, 0)), draws: rand.New(rand.NewPCG(seed, 1)),
	}
}

func (n *network) at(at time.Time, f func()) *happening {
	h := &happening{at: at, f: f}
	// After all others of its time.
	i, _ := slices.BinarySearchFunc(n.queue, at, func(other *happening, at time.Time) int { return cmp.Or(other.at.Compare(at), -1) })
	n.queue = slices.Insert(n.queue, i, h)
	return h
}

func (n *network) after(d time.Duration, f func()) *happening { return n.at(n.now.Add(max(d, 0)), f) }

func (n *network) jitter() time.Duration {
	return time.Duration(n.random.Int64N(int64(n.chaos.delay) + 1))
}

func (n *network) chance(odds float64) bool { return n.random.Float64() < odds }

func (n *network) run(d time.Duration) {
	end := n.now.Add(d)
	for len(n.queue) > 0 && !n.queue[0].at.After(end) {
		next := n.queue[0]
		n.queue = n.queue[1:]
		n.now = next.at
		if !next.stopped {
			next.f()
		}
	}
	n.now = end
}

func (n *network) member(name string) *member {
	if i := slices.IndexFunc(n.nodes, func(m *member) bool { return m.name == name }); i >= 0 {
		return n.nodes[i]
	}
	m := &member{net: n, name: name, id: must(peerid.Of(publicOf(name))), store: store.NewMemory(), asked: map[chain.Hash][]int{}}
	n.nodes = append(n.nodes, m)
	return m
}

func (n *network) byID(id peer.ID) *member {
	return n.nodes[slices.IndexFunc(n.nodes, func(m *member) bool { return m.id == id })]
}

func (m *member) is(kind string) bool { return strings.HasPrefix(m.name, kind) }

func (m *member) build(cfg role.Config) (role.Role, error) {
	switch {
	case m.is("producer"):
		return role.NewProducer(cfg, keyOf(m.name))
	case m.is("full"):
		return role.NewFull(cfg)
	case m.is("oracle"):
		return role.NewOracle(cfg, keyOf(m.name))
	case m.is("ledger"):
		return role.NewLedger(cfg, keyOf(m.name), func(slot uint64) [committee.BeaconSize]byte { return [committee.BeaconSize]byte{byte(slot)} })
	case m.is("rogue"):
		return role.NewPoser(cfg, nil)
	}
	// Each call gives another draw, so that a second one would show.
	return role.NewLight(cfg, role.LightConfig{Samples: samples, Strategy: sampling.Uniform{}, Random: func(uint64) rand.Source { return m.net.draws }})
}

func (m *member) start() {
	n := m.net
	l := &life{member: m, seen: map[string]bool{}, ends: map[*role.Exchange]*end{}}
	var err error
	l.role, err = m.build(role.Config{
		Driver: l, Self: m.id, Chain: n.chain, Route: n.route, Random: n.random, Logger: zap.NewNop(), Store: m.store, Heartbeat: time.Second, Lag: time.Millisecond,
	})
	if err != nil {
		m.failure = err
		return
	}
	m.life = l
	var peers role.Peers
	for _, name := range m.dials {
		switch other := n.member(name); {
		case other.is("producer"):
			peers.Producer = true
		case other.is("ledger"):
			peers.Ledger = true
		case other.is("light"):
			peers.Light = append(peers.Light, other.id)
		default:
			peers.Full = append(peers.Full, other.id)
		}
	}
	l.step("start", role.Call(func() {
		if err := l.role.Machine().Start(); err != nil {
			n.t.Fatal(err)
		}
		l.role.Machine().SetPeers(peers)
		if p, ok := l.role.(*role.Producer); ok {
			for _, header := range p.Headers() {
				p.Serve(header, n.blocks[header.Slot()])
			}
		}
	}))
}

// crash loses all but the store.
func (m *member) crash() {
	m.life = nil
	for _, l := range slices.Clone(m.net.links) {
		if slices.Contains(l.nodes[:], m) {
			l.close()
		}
	}
}

// verdict is the node's last on a slot, with its reason.
func (m *member) verdict(slot uint64) (last string) {
	for _, e := range m.events {
		if e.Kind == event.Judged && e.Slot == slot {
			last = strings.TrimSpace(fmt.Sprint(e.Verdict, " ", e.Reason))
		}
	}
	return last
}

// withholder serves all of a block but some symbols.
type withholder struct {
	block  scheme.Block
	hidden []int
}

func (w withholder) Answer(_ context.Context, r role.Request) (role.Reply, error) {
	r.Symbols = sets.Without(r.Symbols, sets.Of(w.hidden, scheme.Symbols(coding)))
	return role.Answer(coding, w.block, r)
}

// The kinds of block.
const (
	honest   = "honest"
	withheld = "withheld"
	miscoded = "miscoded"
)

var stoppingSet = coding.StoppingSet(len(coding.Layers()))

func newBlock(kind string, slot uint64) withholder {
	payload := bytes.Repeat([]byte{byte(slot)}, 3)
	switch kind {
	case miscoded:
		return withholder{block: must(coding.BuildMiscoded(payload, scheme.Fault{Layer: 2, Position: 40}))}
	case withheld:
		return withholder{must(coding.Build(payload)), stoppingSet}
	default:
		return withholder{block: must(coding.Build(payload))}
	}
}

// produce has the producer sign a block, and then announce it or take it through the oracle.
func (n *network) produce(slot uint64, kind string) {
	l, server := n.member("producer").life, newBlock(kind, slot)
	p := l.role.(*role.Producer)
	l.step(fmt.Sprintf("sign slot %d, %s", slot, kind), role.Call(func() {
		p.Sign(role.Proposal{Slot: slot, PayloadLength: 3, Root: server.block.Root(), Server: server}, func(header *chain.Header, err error) {
			switch {
			case err != nil:
				l.say("error: %v", err)
			case n.chain.SharedGenesis().Oracle == nil:
				n.blocks[slot] = server
				p.Announce(header)
			default:
				l.commit(p, header, server)
			}
		})
	}))
}
