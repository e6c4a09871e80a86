package node

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/goleak"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	timeout = 4 * time.Second
	window  = 6 * time.Second
	history = 8
)

// The limits that package role documents.
const (
	banTime        = 10 * time.Minute
	leastAllowance = 64
	penaltyLimit   = 100
	maxDraws       = 3
	lightSources   = 2
)

var errNoBlock = errors.New("the block is not here")

// The hosts of a test, by their index, which also makes their key.
const (
	producerAt = iota
	ledgerAt
	fullAt
	lightAt
	strangerAt
	oracleAt
	oracleNodes = 4
)

func keyAt(index int) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(index + 1)}, ed25519.SeedSize))
}

func publicAt(index int) ed25519.PublicKey { return keyAt(index).Public().(ed25519.PublicKey) }

// world is a network in virtual time, where a sleep takes no time and ends with all work done.
type world struct {
	*testing.T
	chain *chain.Chain
	net   *memnet.Network
	// link is that of the hosts that are made next.
	link memnet.Link
}

func inWorld(t *testing.T, sideChain bool, test func(*world)) {
	synctest.Test(t, func(t *testing.T) {
		w := &world{T: t, net: memnet.New(1), link: memnet.Link{Latency: 10 * time.Millisecond}}
		s := must(polar.NewPruned(scheme.Spec{Scheme: "prpcmt", K: 32, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 16}))
		genesis := chain.Genesis{
			Network: "test", Start: time.Now().Add(-time.Hour), Producer: publicAt(producerAt), Shape: s.Spec(),
			Timing: chain.Timing{BlockTime: time.Second, SampleTimeout: timeout, FraudWindow: window}, History: history,
		}
		if sideChain {
			genesis.Oracle = &chain.Oracle{Ledger: publicAt(ledgerAt), Quorum: 3, Symbols: 45}
			for i := range oracleNodes {
				genesis.Oracle.Nodes = append(genesis.Oracle.Nodes, publicAt(oracleAt+i))
			}
		}
		w.chain = must(chain.New(genesis, s))
		test(w)
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// process is one life of a node.
type process struct {
	host  host.Host
	gate  *p2p.Gate
	store *store.Memory
	core  *core

	mu     sync.Mutex
	events []Event
}

func (w *world) process(index int, memory *store.Memory) (*process, Config) {
	if memory == nil {
		memory = store.NewMemory()
	}
	p := &process{store: memory, gate: p2p.NewGate()}
	p.host = must(p2p.NewMemory(p2p.Config{Key: keyAt(index), Peers: 16, Gate: p.gate}, w.net, index, w.link))
	w.Cleanup(p.kill)
	return p, Config{Host: p.host, Chain: w.chain, Store: memory, OnEvent: func(e Event) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.events = append(p.events, e)
	}}
}

func (p *process) kill() {
	if p.core != nil {
		_ = p.core.Close()
	}
	_ = p.host.Close()
}

func (p *process) of(kind EventKind, slot uint64) []Event {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.events), func(e Event) bool { return e.Kind != kind || e.Slot != slot })
}

// said lists a node's verdicts on a slot, each with its reason.
func (p *process) said(slot uint64) (verdicts []string) {
	for _, e := range p.of(Judged, slot) {
		verdicts = append(verdicts, string(e.Verdict)+" "+string(e.Reason))
	}
	return verdicts
}

func (w *world) expect(p *process, slot uint64, verdicts ...string) {
	w.Helper()
	if got := p.said(slot); !slices.Equal(got, verdicts) {
		w.Errorf("slot %d: got %q, want %q", slot, got, verdicts)
	}
}

func infoAt(index int) peer.AddrInfo {
	info := peer.AddrInfo{ID: must(peerid.Of(publicAt(index)))}
	info.Addrs = append(info.Addrs, must(memnet.Addr(index)))
	return info
}

func settle() { time.Sleep(3 * time.Second) }

func (w *world) producer(memory *store.Memory) (*process, *Producer) {
	p, cfg := w.process(producerAt, memory)
	producer := must(NewProducer(cfg, keyAt(producerAt)))
	p.core = producer.core
	producer.SetPeers(Peers{Ledger: infoAt(ledgerAt).Addrs})
	return p, producer
}

func (w *world) full(memory *store.Memory) *process {
	p, cfg := w.process(fullAt, memory)
	p.core = must(NewFull(cfg)).core
	if w.chain.Genesis().Oracle != nil {
		p.core.SetPeers(Peers{Ledger: infoAt(ledgerAt).Addrs})
	} else {
		p.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs})
	}
	return p
}

func (w *world) light(memory *store.Memory) *process {
	p, cfg := w.process(lightAt, memory)
	p.core = must(NewLight(cfg, LightConfig{Samples: 10})).core
	p.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs, Full: []peer.AddrInfo{infoAt(fullAt)}})
	return p
}

// stranger is a bare host that is linked to a node.
func (w *world) stranger(to int) host.Host {
	p, _ := w.process(strangerAt, nil)
	must(0, p.host.Connect(w.Context(), infoAt(to)))
	return p.host
}

func (w *world) block(payload string) scheme.Block {
	return must(w.chain.Scheme().Build([]byte(payload)))
}

func (w *world) miscodedBlock() scheme.Block {
	return must(w.chain.Scheme().BuildMiscoded([]byte("bad"), scheme.Fault{Layer: 2, Position: 40}))
}

func (w *world) sign(p *Producer, slot uint64, block scheme.Block, server Server) *chain.Header {
	if server == nil {
		server = NewServer(w.chain.Scheme(), block)
	}
	return must(p.Sign(Proposal{Slot: slot, PayloadLength: 3, Root: block.Root(), Server: server}))
}

func (w *world) publish(p *Producer, slot uint64, block scheme.Block, server Server) *chain.Header {
	header := w.sign(p, slot, block, server)
	p.Announce(header)
	return header
}

func refuseAll(context.Context, Request) (Reply, error) { return Reply{}, nil }
