package role_test

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/peerdas"
)

const (
	blobCount  = 3
	groupCount = 64
)

var columns = must(peerdas.New(must(peerdas.Keys{}.Fit(scheme.Spec{}, blobCount*blobs.Size)), peerdas.Keys{})).(scheme.Costly).Memoized()

// cellNetwork gossips groups of two columns, with a block whose last blob is private.
type cellNetwork struct {
	*network
	block scheme.Block
}

func newCellNetwork(t *testing.T, seed uint64, partial bool, known float64, nodes ...string) cellNetwork {
	n := newNetwork(t, seed, chain.Subnets, 0)
	genesis := n.chain.Genesis()
	genesis.Shape = columns.Spec()
	genesis.Custody = &chain.Custody{Groups: groupCount, PerNode: 16, Copies: 1, Headers: true}
	genesis.Gossip = new(chain.DefaultGossip())
	genesis.Gossip.Partial = partial
	genesis.Mempool = &chain.Mempool{Blobs: blobCount, Known: known, Fetch: time.Millisecond}
	n.chain = must(chain.New(genesis, columns))
	for _, line := range nodes {
		n.play(strings.Fields("start " + line))
	}
	n.run(3 * time.Second)
	return cellNetwork{n, must(columns.Build(blobs.Payload(blobCount, 1)))}
}

func (n cellNetwork) Answer(_ context.Context, r role.Request) (role.Reply, error) {
	return role.Answer(columns, n.block, r)
}

func (n cellNetwork) header(slot uint64) *chain.Header {
	return must(n.chain.Sign(keyOf("producer"), slot, nil, blobCount*blobs.Size, n.block.Root()))
}

func (n cellNetwork) produce(slot uint64) {
	l := n.member("producer").life
	p := l.role.(*role.Producer)
	l.step("sign", role.Call(func() {
		proposal := role.Proposal{Slot: slot, PayloadLength: blobCount * blobs.Size, Root: n.block.Root(), Server: n}
		p.Sign(proposal, func(header *chain.Header, _ error) { p.Announce(header) })
	}))
}

func (n cellNetwork) batch(group int) []byte {
	return must(n.block.Batch(sampling.Custody{Groups: groupCount}.Positions(scheme.Base(columns).N, group)))
}

// parts has all cells of a group, as a peer that holds them would send them.
func (n cellNetwork) parts(group int) *cells.Parts {
	cellular, _ := scheme.AsCellular(columns)
	all := cells.SetOf(2*blobCount, func(int) bool { return true })
	p := &cells.Parts{Block: n.header(1).ID(), Header: n.header(1).Bytes(), Held: all, Sent: all}
	for _, column := range []int{group, group + groupCount} {
		p.Cells = append(p.Cells, must(cellular.SplitCells(column, must(n.block.Batch([]int{column}))))...)
	}
	return p
}

// hear gives full1 an input, and returns all that it does in the next moments.
func (n cellNetwork) hear(input func(from role.Sender) role.Input, from string) string {
	l := n.member("full1").life
	n.shown = []string{"full1"}
	n.log.Reset()
	l.step("input", input(l.role.Machine().Sender(n.member(from).id)))
	n.run(5 * time.Millisecond)
	return n.log.String()
}

func (n cellNetwork) hearParts(from string, p *cells.Parts) string {
	return n.hear(func(sender role.Sender) role.Input {
		return &role.Parts{From: sender, Topic: 5, Parts: p}
	}, from)
}

func (n cellNetwork) hearGossip(from string, topic role.Topic, data []byte) string {
	return n.hear(func(sender role.Sender) role.Input { return &role.Gossip{From: sender, Topic: topic, Data: data} }, from)
}

func (m *member) dropped() bool {
	return slices.ContainsFunc(m.events, func(e event.Event) bool { return e.Kind == event.PeerDropped })
}

var withRogues = []string{"full1", "rogue1 dials full1", "rogue2 dials full1"}

func TestOnlyVerifiedCellsArePassedOnAndEachOnce(t *testing.T) {
	n := newCellNetwork(t, 1, true, 1, withRogues...)
	good := n.parts(5)
	asking := &cells.Parts{Block: good.Block, Header: good.Header, Wanted: good.Held}
	// The public blobs are two of three.
	if said := n.hearParts("rogue2", asking); !strings.Contains(said, "send rogue2 group 5: holds 4, wants 2, sends 4\n") {
		t.Fatalf("asked for all cells, it does\n%s", said)
	}
	swapped := *good
	swapped.Cells = slices.Clone(good.Cells)
	swapped.Cells[2], swapped.Cells[5] = good.Cells[5], good.Cells[2]
	if said := n.hearParts("rogue1", &swapped); strings.Contains(said, "send rogue2") || strings.Contains(said, "join cells") {
		t.Errorf("with cells of the wrong columns, it does\n%s", said)
	}
	if said := n.hearParts("rogue1", good); !strings.Contains(said, "send rogue2 group 5: holds 6, wants 0, sends 2\n") || !strings.Contains(said, "join cells") {
		t.Errorf("with the right cells, it does\n%s", said)
	}
	if said := n.hearParts("rogue2", asking); strings.Contains(said, "send") {
		t.Errorf("asked again, it does\n%s", said)
	}
	n.member("rogue2").crash()
	n.play(strings.Fields("start rogue2"))
	n.run(100 * time.Millisecond)
	if said := n.hearParts("rogue2", asking); !strings.Contains(said, "sends 6\n") {
		t.Errorf("asked over a new link, it does\n%s", said)
	}
}

func TestAPeerThatAbusesPartsIsDropped(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(n cellNetwork, p *cells.Parts)
		times int
	}{
		"junk":                     {func(_ cellNetwork, p *cells.Parts) { p.Cells[2] = bytes.Repeat([]byte{1}, len(p.Cells[2])) }, 4},
		"cells that it disowns":    {func(_ cellNetwork, p *cells.Parts) { p.Held = "" }, 4},
		"a forged header":          {func(_ cellNetwork, p *cells.Parts) { p.Header = []byte("header") }, 4},
		"another block's header":   {func(n cellNetwork, p *cells.Parts) { p.Header = n.header(2).Bytes() }, 4},
		"the same cells, for ever": {func(cellNetwork, *cells.Parts) {}, 7000},
	} {
		n := newCellNetwork(t, 1, true, 1, withRogues...)
		full := n.member("full1")
		p := n.parts(5)
		c.spoil(n, p)
		for i := range c.times {
			if full.dropped() && i < c.times*3/4 {
				t.Fatalf("%s: dropped after %d messages", name, i)
			}
			full.life.step("parts", &role.Parts{From: full.life.role.Machine().Sender(n.member("rogue1").id), Topic: 5, Parts: p})
			if c.times < 10 {
				n.run(10 * time.Millisecond)
			}
		}
		if !full.dropped() {
			t.Errorf("%s: not dropped after %d messages", name, c.times)
		}
	}
}

func TestAGroupCarriesItsHeader(t *testing.T) {
	n := newCellNetwork(t, 1, false, 0, withRogues...)
	header := n.header(1)
	group := func(number int, carried []byte) string {
		return n.hearGossip("rogue1", role.Topic(number), wire.PackRouted(header.ID(), carried, n.batch(number)))
	}
	if said := group(5, header.Bytes()); !strings.Contains(said, "pass on topic 5") {
		t.Errorf("with a group before its header, it does\n%s", said)
	}
	// A peer that lacks the header would blame the node for these.
	for _, wrong := range [][]byte{nil, []byte("header"), n.header(2).Bytes()} {
		if said := group(6, wrong); !strings.Contains(said, "reject topic 6") {
			t.Errorf("with the header %.8q, it does\n%s", wrong, said)
		}
	}
	for _, want := range []string{"pass on header", "ignore header"} {
		if said := n.hearGossip("rogue2", role.Headers, header.Bytes()); !strings.Contains(said, want) {
			t.Errorf("want %q, but it does\n%s", want, said)
		}
	}
}

func TestCellsAndMempoolsBringEveryBlockInAnyOrder(t *testing.T) {
	const slots = 2
	for seed := range uint64(max(2, *seeds/10)) {
		n := newCellNetwork(t, seed, seed%3 < 2, 0.7, "producer", "full1 dials producer", "full2 dials producer full1",
			"light1 dials full1", "light2 dials full2 light1", "light3 dials full1 full2 light2")
		if seed%2 == 1 {
			n.block = must(columns.Build(blobs.Payload(blobCount, 0)))
		}
		n.chaos = chaos{delay: 10 * time.Millisecond, drop: 0.05, repeat: 0.1}
		for slot := range uint64(slots) {
			n.after(time.Duration(slot)*timing.BlockTime, func() { n.produce(slot + 1) })
		}
		restarted := n.nodes[1+n.random.IntN(len(n.nodes)-1)]
		n.after(time.Duration(n.random.Int64N(int64(150*time.Millisecond))), func() {
			restarted.crash()
			n.after(n.jitter(), restarted.start)
		})
		n.run(5 * timing.Deadline())
		for _, m := range n.nodes[1:] {
			for slot := range uint64(slots) {
				if verdict := m.verdict(slot + 1); verdict != "accepted" && verdict != "decoded" || m.dropped() || m.failure != nil {
					t.Errorf("seed %d: %s says %q of slot %d; dropped a peer: %v; failed: %v", seed, m.name, verdict, slot+1, m.dropped(), m.failure)
				}
			}
		}
	}
}
