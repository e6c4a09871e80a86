package daemon

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/multiformats/go-multiaddr"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"go.uber.org/zap/zaptest/observer"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
)

// watched is a host that watches for twins.
type watched struct {
	host.Host
	logs   *observer.ObservedLogs
	logged chan struct{}
}

// newWatched makes a host in memory, or over TCP if net is nil. Equal seeds give equal keys.
func newWatched(t *testing.T, net *memnet.Network, index int, seed byte) watched {
	t.Helper()
	cfg := p2p.Config{Key: ed25519.NewKeyFromSeed(slices.Repeat([]byte{seed}, ed25519.SeedSize))}
	w := watched{logged: make(chan struct{}, 100)}
	var err error
	if net == nil {
		w.Host, err = p2p.NewTCP(cfg)
	} else {
		w.Host, err = p2p.NewMemory(cfg, net, index, memnet.Link{Latency: 10 * time.Millisecond})
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = w.Close() })
	var core zapcore.Core
	core, w.logs = observer.New(zap.WarnLevel)
	stop, err := watchTwins(w.Host, zap.New(core, zap.Hooks(func(zapcore.Entry) error {
		w.logged <- struct{}{}
		return nil
	})))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return w
}

func (w watched) dial(t *testing.T, to watched) {
	t.Helper()
	if err := w.Connect(t.Context(), *host.InfoFromHost(to)); err != nil {
		t.Error(err)
	}
}

func (w watched) probe(t *testing.T, addr multiaddr.Multiaddr) {
	t.Helper()
	if _, err := p2p.Discover(t.Context(), w.Host, addr, All); err != nil {
		t.Fatal(err)
	}
}

// wantWarning waits for the host's first warning, which must name both twins.
func (w watched) wantWarning(t *testing.T, message string, a, b watched) {
	t.Helper()
	select {
	case <-w.logged:
	case <-time.After(remindTime / 2):
		t.Fatalf("no warning %q", message)
	}
	line := w.logs.All()[0]
	fields := line.ContextMap()
	addrs := fmt.Sprint(fields["addresses"])
	if line.Message != message+twinAdvice || fields["id"] != a.ID().String() ||
		!strings.Contains(addrs, a.Addrs()[0].String()) || !strings.Contains(addrs, b.Addrs()[0].String()) {
		t.Errorf("logged %q with %v, want %q", line.Message, fields, message)
	}
}

// wantWarnings lets virtual time pass, and counts what each host has logged.
func wantWarnings(t *testing.T, after time.Duration, want int, hosts ...watched) {
	t.Helper()
	time.Sleep(after)
	for i, w := range hosts {
		if w.logs.Len() != want {
			t.Errorf("host %d logged %v, want %d lines", i, w.logs.All(), want)
		}
	}
}

func TestTwinsThatDialOneNodeAreLoggedByAllThree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		net := memnet.New(1)
		hub, a, b := newWatched(t, net, 0, 0), newWatched(t, net, 1, 1), newWatched(t, net, 2, 1)
		a.dial(t, hub)
		b.dial(t, hub)
		hub.wantWarning(t, peerKeyTwice, a, b)
		a.wantWarning(t, reportedKeyTwice, a, b)
		b.wantWarning(t, reportedKeyTwice, a, b)

		_ = b.Network().ClosePeer(hub.ID())
		b.dial(t, hub)
		wantWarnings(t, remindTime/2, 1, hub, a, b)
		wantWarnings(t, remindTime, 2, hub, a, b)
		if conns := hub.Network().ConnsToPeer(a.ID()); len(conns) != 2 {
			t.Errorf("%d connections are left, want 2", len(conns))
		}
		_ = b.Close()
		wantWarnings(t, 3*remindTime, 2, hub, a)
	})
}

func TestTwinsThatProbeEachOtherBothLogIt(t *testing.T) {
	a, b := newWatched(t, nil, 0, 1), newWatched(t, nil, 0, 1)
	a.probe(t, b.Addrs()[0])
	a.wantWarning(t, ownKeyTwice, a, b)
	b.wantWarning(t, reportedKeyTwice, a, b)
}

func TestTwinsThatOneNodeFindsAreLoggedByAllThree(t *testing.T) {
	seeker, a, b := newWatched(t, nil, 0, 0), newWatched(t, nil, 0, 1), newWatched(t, nil, 0, 1)
	seeker.probe(t, a.Addrs()[0])
	seeker.probe(t, b.Addrs()[0])
	seeker.dial(t, a)
	seeker.wantWarning(t, peerKeyTwice, a, b)
	a.wantWarning(t, reportedKeyTwice, a, b)
	b.wantWarning(t, reportedKeyTwice, a, b)
}

func TestNodeThatReachesItselfIsNoTwin(t *testing.T) {
	h := testHost(t, false)
	core, logs := observer.New(zap.WarnLevel)
	w, err := newTwinWatch(h, zap.New(core))
	if err != nil {
		t.Fatal(err)
	}
	defer w.probes.Close()
	w.sighted(p2p.Probed{ID: h.ID(), Addr: h.Addrs()[0]}) // as through a forwarded port
	w.check(t.Context(), h.ID())
	if !w.sightings[h.ID()][0].visited || logs.Len() != 0 {
		t.Errorf("sightings %v; logged %v", w.sightings, logs.All())
	}
}

func TestDiallingEachOtherAtOnceMakesNoTwin(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		net := memnet.New(1)
		a, b := newWatched(t, net, 0, 0), newWatched(t, net, 1, 1)
		go b.dial(t, a)
		a.dial(t, b)
		wantWarnings(t, 2*remindTime, 0, a, b)
		if conns := a.Network().ConnsToPeer(b.ID()); len(conns) != 2 {
			t.Errorf("%d connections, want 2", len(conns))
		}
	})
}

func TestRestartBehindALingeringConnectionMakesNoTwin(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		net := memnet.New(1)
		hub, old, restarted := newWatched(t, net, 0, 0), newWatched(t, net, 1, 1), newWatched(t, net, 2, 1)
		old.dial(t, hub)
		time.Sleep(time.Second)
		// From now on its connection is open and silent, like that of a machine that lost power.
		old.Network().SetStreamHandler(func(s network.Stream) { context.AfterFunc(t.Context(), func() { _ = s.Reset() }) })
		restarted.dial(t, hub)
		wantWarnings(t, 2*remindTime, 0, hub, restarted)
		if conns := hub.Network().ConnsToPeer(old.ID()); len(conns) != 2 {
			t.Errorf("%d connections, want 2", len(conns))
		}
	})
}
