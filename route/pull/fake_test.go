package pull

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

const (
	testGroups = 12
	roundTrip  = 100 * time.Millisecond
	// oneWait is a round trip to the peer, and a usual one.
	oneWait = 2 * roundTrip
)

// bench is one node that runs the route alone. All its peers keep every group, and do only what a test has them do.
type bench struct {
	t       testing.TB
	env     *route.Env
	node    route.Node
	handler *spread
	kind    route.Kind
	now     time.Duration
	timers  []*timer
	peers   []route.Peer
	meters  map[route.Peer]int64
	// written is the meter of every link.
	written int64

	verified map[int]bool
	rejected int
	notices  []sentNotice
	groups   []sentGroup
}

type timer struct {
	at   time.Duration
	ring func()
}

func (t *timer) Stop() { t.ring = nil }

type sentNotice struct {
	notice
	to route.Peer
	at time.Duration
}

type sentGroup struct {
	to    route.Peer
	group int
	then  func(read bool)
}

func peerNumber(i int) route.Peer { return route.Peer(fmt.Sprint("peer ", i)) }

func newBench(t testing.TB, role route.Role, peers int) *bench {
	coding, err := uncoded.New(scheme.Spec{Scheme: "uncoded", K: 4 * testGroups, SymbolSize: 8192})
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{t: t, meters: map[route.Peer]int64{}}
	for i := range peers {
		b.peers = append(b.peers, peerNumber(i))
	}
	b.env = &route.Env{
		Core: core{b: b}, Role: role, Self: "self", Producer: "producer", Scheme: coding, Lag: time.Millisecond, Rand: rand.New(rand.NewPCG(1, 2)),
		Timing: chain.Timing{SampleTimeout: 4 * time.Second}, Custody: chain.Custody{Groups: testGroups, PerNode: testGroups, Copies: 2},
	}
	b.node = Route{}.Start(b.env)
	b.nextBlock()
	return b
}

func (b *bench) nextBlock() {
	b.verified = map[int]bool{}
	b.timers, b.notices, b.groups = nil, nil, nil
	b.handler = b.node.Open(block{b: b}).(*spread)
}

func (b *bench) batchOf(group int) []byte {
	return bytes.Repeat([]byte{byte(group)}, b.env.Scheme.BatchSize(b.handler.Positions(group)))
}

func (b *bench) pass(d time.Duration) {
	end := b.now + d
	for {
		b.timers = slices.DeleteFunc(b.timers, func(t *timer) bool { return t.ring == nil })
		slices.SortStableFunc(b.timers, func(x, y *timer) int { return int(x.at - y.at) })
		if len(b.timers) == 0 || b.timers[0].at > end {
			b.now = end
			return
		}
		next := b.timers[0]
		b.timers = b.timers[1:]
		b.now = next.at
		next.ring()
	}
}

func (b *bench) receive(from route.Peer, kind string, group int, data []byte) {
	b.meters[from] += int64(len(data))
	b.handler.Receive(&route.Message{Judge: judge{b: b, group: group}, From: from, Kind: kind, Topic: group, Data: data})
}

func (b *bench) hear(from route.Peer, n notice) { b.receive(from, noticeKind, 0, n.encode(testGroups)) }

func (b *bench) get(from route.Peer, group int) {
	b.receive(from, route.GroupKind, group, b.batchOf(group))
}

func (b *bench) getJunk(from route.Peer, group int) {
	b.receive(from, route.GroupKind, group, []byte("junk"))
}

// askedAt returns when a peer was first asked for group 3, or -1.
func (b *bench) askedAt(id route.Peer) time.Duration {
	for _, n := range b.notices {
		if n.to == id && slices.Contains(n.asked, 3) {
			return n.at
		}
	}
	return -1
}

type core struct {
	route.Core
	b *bench
}

func (c core) Now() time.Time                     { return time.Unix(1e9, 0).Add(c.b.now) }
func (core) FullNodes() []route.Peer              { return nil }
func (c core) LightNodes() []route.Peer           { return c.b.peers }
func (core) IsFull(route.Peer) bool               { return false }
func (core) RoundTrip(route.Peer) time.Duration   { return roundTrip }
func (core) Patience(...route.Peer) time.Duration { return 4 * roundTrip }
func (c core) Listen(k route.Kind)                { c.b.kind = k }
func (core) Answer(route.Exchange)                {}
func (c core) Meter(id route.Peer) route.Meter {
	return route.Meter{Received: c.b.meters[id], Written: c.b.written}
}

func (core) Groups(route.Peer) (all []int) {
	for group := range testGroups {
		all = append(all, group)
	}
	return all
}

func (c core) Received() (bytes int64) {
	for _, received := range c.b.meters {
		bytes += received
	}
	return bytes
}

// block fails the test where a real node would stop the route, and if a group leaves unverified.
type block struct {
	route.Block
	b *bench
}

func (k block) After(d time.Duration, f func()) route.Timer {
	t := &timer{k.b.now + d, f}
	k.b.timers = append(k.b.timers, t)
	return t
}

func (k block) Batch(symbols []int, then func([]int, []byte)) {
	k.After(0, func() { then(symbols, k.b.batchOf(symbols[0])) })
}

func (k block) Send(to route.Peer, _ string, data []byte) {
	b := k.b
	n, err := decodeNotice(data, testGroups)
	if err != nil || len(data) > b.kind.MaxSize {
		b.t.Fatalf("it sends the notice %x: %v", data, err)
	}
	for _, group := range n.held {
		k.mustHold(group)
	}
	b.notices = append(b.notices, sentNotice{n, to, b.now})
	if count(b.notices, func(n sentNotice) bool { return n.to == to }) > b.kind.PerBlock {
		b.t.Fatalf("it sends one peer more than %d notices", b.kind.PerBlock)
	}
}

func (k block) SendGroup(to route.Peer, group int, batch []byte, then func(bool)) {
	b := k.b
	k.mustHold(group)
	b.groups = append(b.groups, sentGroup{to, group, then})
	if !bytes.Equal(batch, b.batchOf(group)) || count(b.groups, func(g sentGroup) bool { return g.to == to && g.group == group }) > 2 {
		b.t.Fatalf("it sends group %d with other bytes, or a third time", group)
	}
}

func (k block) mustHold(group int) {
	if !k.b.verified[group] && k.b.env.Role != route.Producer {
		k.b.t.Fatalf("it offers or sends group %d, which has not verified", group)
	}
}

func count[T any](all []T, matches func(T) bool) (n int) {
	for _, one := range all {
		if matches(one) {
			n++
		}
	}
	return n
}

type judge struct {
	route.Judge
	b     *bench
	group int
}

func (judge) Pass()          {}
func (j judge) Reject(error) { j.b.rejected++ }

func (j judge) Verify(_ []int, batch []byte, then func(error)) {
	block{b: j.b}.After(0, func() {
		if !bytes.Equal(batch, j.b.batchOf(j.group)) {
			then(errors.New("junk"))
			return
		}
		j.b.verified[j.group] = true
		then(nil)
	})
}
