package pull

import (
	"bytes"
	"go/build"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

var offer3 = notice{held: []int{3}}

func TestItUsesNothingThatAUsersRouteCouldNot(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	if err != nil || !slices.Contains(pkg.Imports, "github.com/pcmtnet/pcmtnet/route") {
		t.Fatal(pkg.Imports, err)
	}
	for _, path := range pkg.Imports {
		if strings.Contains(path, "/internal/") || strings.Contains(path, "/route/") {
			t.Errorf("it imports %s", path)
		}
	}
}

func TestANodeAsksOneHolder(t *testing.T) {
	b := newBench(t, route.Light, 3)
	b.hear(peerNumber(0), offer3)
	b.hear(peerNumber(1), offer3)
	b.pass(roundTrip)
	b.get(peerNumber(0), 3)
	b.pass(time.Second)
	if b.askedAt(peerNumber(0)) != 0 || b.askedAt(peerNumber(1)) >= 0 || len(b.groups) > 0 {
		t.Errorf("it sent %+v and %+v", b.notices, b.groups)
	}
	offered := func(id route.Peer) bool {
		return slices.ContainsFunc(b.notices, func(n sentNotice) bool { return n.to == id && slices.Contains(n.held, 3) })
	}
	if offered(peerNumber(0)) || offered(peerNumber(1)) || !offered(peerNumber(2)) {
		t.Errorf("only the peer that lacks it is to get an offer: %+v", b.notices)
	}
}

func TestALiarCostsOneWaitAndNoneInTheNextBlock(t *testing.T) {
	liar, honest := peerNumber(0), peerNumber(1)
	for name, meanwhile := range map[string]func(*bench){
		"silent":     func(*bench) {},
		"chattering": func(b *bench) { b.hear(liar, notice{query: true}) },
		"trickling":  func(b *bench) { b.meters[liar] += 100 },
	} {
		b := newBench(t, route.Light, 3)
		// The node knows what its link can do.
		b.hear(peerNumber(2), notice{held: []int{5}})
		b.pass(roundTrip + time.Millisecond)
		b.get(peerNumber(2), 5)
		b.pass(0)
		began := b.now
		b.hear(liar, offer3)
		b.hear(honest, offer3)
		for range 100 {
			b.pass(roundTrip / 10)
			meanwhile(b)
			if !b.verified[3] && b.askedAt(honest) >= 0 {
				b.get(honest, 3)
			}
		}
		if waited := b.askedAt(honest) - began; waited != oneWait {
			t.Errorf("a %s liar held it up for %v", name, waited)
		}
		if name == "trickling" {
			continue
		}
		b.nextBlock()
		b.hear(liar, offer3)
		b.hear(honest, offer3)
		if b.askedAt(honest) != b.now {
			t.Errorf("a %s liar holds it up again", name)
		}
	}
}

func TestJunkCostsNoWait(t *testing.T) {
	b := newBench(t, route.Light, 2)
	b.hear(peerNumber(0), offer3)
	b.hear(peerNumber(1), offer3)
	b.pass(roundTrip)
	b.getJunk(peerNumber(0), 3)
	b.pass(time.Second)
	if at := b.askedAt(peerNumber(1)); at != roundTrip {
		t.Errorf("the other holder was asked after %v", at)
	}
}

func TestManyLiarsCostFewWaits(t *testing.T) {
	const liars = 64
	for _, honestBefore := range []bool{false, true} {
		b := newBench(t, route.Light, liars+1)
		if honestBefore {
			for i := range liars {
				b.get(peerNumber(i), 3)
				b.pass(0)
				b.nextBlock()
			}
		}
		for _, id := range b.peers {
			b.hear(id, offer3)
		}
		b.pass(time.Minute)
		// It asks 1, 1, 2, 4, 8, 16 and 32 of them in turn.
		if at := b.askedAt(peerNumber(liars)); at < 0 || at > 7*oneWait {
			t.Errorf("the last holder was asked after %v", at)
		}
	}
}

func TestASlowPeerThatSendsIsWaitedFor(t *testing.T) {
	b := newBench(t, route.Light, 2)
	b.hear(peerNumber(0), offer3)
	b.hear(peerNumber(1), offer3)
	for range 100 {
		b.meters[peerNumber(0)] += 200
		b.pass(roundTrip / 2)
	}
	if at := b.askedAt(peerNumber(1)); at >= 0 {
		t.Errorf("it asked another after %v", at)
	}
}

func TestTheProducerSendsEveryGroupOnceBeforeAnyTwice(t *testing.T) {
	b := newBench(t, route.Producer, 6)
	b.handler.Have()
	b.pass(time.Millisecond)
	if len(b.groups) != testGroups || len(b.notices) > 0 {
		t.Fatalf("before any answer it sent %d groups and %d notices", len(b.groups), len(b.notices))
	}
	for read := 0; read < len(b.groups); read++ {
		b.pass(roundTrip + time.Millisecond)
		b.groups[read].then(true)
	}
	for group := range testGroups {
		isIt := func(g sentGroup) bool { return g.group == group }
		if count(b.groups[:testGroups], isIt) != 1 || count(b.groups, isIt) != 2 {
			t.Errorf("group %d in %+v", group, b.groups)
		}
	}
	if len(b.notices) == 0 {
		t.Error("it made no offers once its uplink had room")
	}
}

func TestAskingAgainGetsAPeerNoFurtherCopy(t *testing.T) {
	b := newBench(t, route.Light, 2)
	b.get(peerNumber(0), 3)
	b.pass(0)
	for range 1000 {
		b.hear(peerNumber(1), notice{asked: []int{3}, withdrawn: []int{3}, query: true})
		b.pass(time.Millisecond)
	}
	if len(b.groups) != 1 {
		t.Errorf("it sent %d copies", len(b.groups))
	}
}

func TestInvalidNoticesAreRejected(t *testing.T) {
	for name, data := range map[string][]byte{
		"no flag":           {0},
		"an unknown flag":   {16},
		"a missing bitmap":  {3, 1, 0},
		"a short bitmap":    {1, 1},
		"an empty bitmap":   {1, 0, 0},
		"a group too many":  {1, 0, 16},
		"a byte at the end": {8, 0},
	} {
		b := newBench(t, route.Light, 1)
		b.receive(peerNumber(0), noticeKind, 0, data)
		if b.rejected != 1 || len(b.notices) > 0 {
			t.Errorf("%s: %d rejections, and %+v", name, b.rejected, b.notices)
		}
	}
}

func FuzzNotice(f *testing.F) {
	f.Add([]byte{15, 1, 0, 2, 8, 255, 15}, uint16(11))
	f.Add([]byte{1, 1}, uint16(0))
	f.Add([]byte{8}, uint16(1023))
	f.Fuzz(func(t *testing.T, data []byte, size uint16) {
		groups := 1 + int(size%1024)
		n, err := decodeNotice(data, groups)
		if err != nil {
			return
		}
		if n.empty() || len(data) > longestNotice(groups) || !bytes.Equal(n.encode(groups), data) {
			t.Errorf("%x was read as %+v", data, n)
		}
	})
}

// FuzzPeers has peers do anything. The bench fails it if the route then exceeds its bounds, or passes on what has not verified.
func FuzzPeers(f *testing.F) {
	f.Add([]byte{0, 0, 3, 0, 1, 3, 6, 0, 250, 4, 1, 3, 1, 2, 3, 7, 0, 0, 1, 2, 3, 7, 1, 1, 3, 2, 3, 5, 0, 4, 8, 0, 0}, false)
	f.Add(bytes.Repeat([]byte{0, 0, 1, 0, 1, 1, 6, 0, 250, 8, 0, 0}, 200), false)
	f.Add(bytes.Repeat([]byte{4, 3, 1, 1, 0, 1, 2, 0, 1, 3, 0, 0, 7, 0, 0, 6, 0, 9}, 200), true)
	f.Fuzz(func(t *testing.T, steps []byte, produces bool) {
		b := newBench(t, route.Light, 3)
		if produces {
			b = newBench(t, route.Producer, 3)
			b.handler.Have()
		}
		for lull := 1; len(steps) >= 3; steps = steps[3:] {
			from := append(b.peers, b.env.Producer, "a stranger")[steps[1]%5]
			group := int(steps[2] % testGroups)
			switch steps[0] % 9 {
			case 0:
				b.hear(from, notice{held: []int{group}})
			case 1:
				b.hear(from, notice{asked: []int{group}})
			case 2:
				b.hear(from, notice{withdrawn: []int{group}})
			case 3:
				b.hear(from, notice{query: true})
			case 4:
				b.get(from, group)
			case 5:
				b.getJunk(from, group)
			case 6:
				b.pass(time.Duration(steps[2]) * 20 * time.Millisecond)
			case 7:
				if i := slices.IndexFunc(b.groups, func(g sentGroup) bool { return g.then != nil }); i >= 0 {
					then := b.groups[i].then
					b.groups[i].then = nil
					then(steps[2]%2 == 1)
				}
			case 8:
				b.handler.query(lull)
				lull++
			}
		}
		b.pass(time.Hour)
		if s := b.handler; s.awaited != 0 || s.backlogged || len(b.timers) > 0 {
			t.Errorf("after an hour it awaits %d requests and has %d timers", s.awaited, len(b.timers))
		}
	})
}

func TestAPeerIsQueriedAgainOnlyOverANewLinkOrMuchLater(t *testing.T) {
	b := newBench(t, route.Light, 1)
	var lulls []int
	for lull := 1; lull <= 20; lull++ {
		b.written += 100
		if lull == 4 {
			b.written = 10
		}
		before := len(b.notices)
		b.handler.query(lull)
		if len(b.notices) > before {
			lulls = append(lulls, lull)
		}
	}
	if !slices.Equal(lulls, []int{1, 4, 16}) {
		t.Errorf("it was queried in the lulls %v", lulls)
	}
}
