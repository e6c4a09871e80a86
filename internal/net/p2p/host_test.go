package p2p

import (
	"context"
	"crypto/ed25519"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
	"github.com/multiformats/go-multistream"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
)

func TestHostsSpeakNoiseAndYamux(t *testing.T) {
	onAllMedia(t, func(w world) {
		a, b := w.linked()
		check(w.T, errors.Join(echo(w.Context(), a, b, 1e6), echo(w.Context(), b, a, 0)))
		if state := a.Network().Conns()[0].ConnState(); w.thin == nil && (state.Security != "/noise" || state.StreamMultiplexer != "/yamux/1.0.0") {
			w.Errorf("connection is %+v", state)
		}
		if id, err := peerid.Of(testKey(0).Public().(ed25519.PublicKey)); err != nil || id != a.ID() {
			w.Errorf("ID gives %s, %v; the host is %s", id, err, a.ID())
		}
	})
}

func TestListening(t *testing.T) {
	addrs := world{T: t}.host(0).Addrs()
	if len(addrs) != 1 || !manet.IsIPLoopback(addrs[0]) {
		t.Fatalf("by default a host listens on %v", addrs)
	}
	free := multiaddr.StringCast("/ip4/127.0.0.1/tcp/0")
	for _, bad := range []multiaddr.Multiaddr{addrs[0], multiaddr.StringCast("/ip4/127.0.0.1/udp/0/quic-v1")} {
		if _, err := NewTCP(Config{Key: testKey(1)}, free, bad); err == nil || !strings.Contains(err.Error(), bad.String()) {
			t.Errorf("listening on %s: %v", bad, err)
		}
	}
}

func TestBadArguments(t *testing.T) {
	net := memnet.New(1)
	for _, cfg := range []Config{{}, {Key: testKey(0)[:32]}, {Key: testKey(0), Peers: -1}} {
		if _, err := NewMemory(cfg, net, 0, memnet.Link{}); err == nil {
			t.Errorf("made a host of %+v", cfg)
		}
	}
	world{T: t, net: net}.host(0) // the failures left the address free
	if _, err := NewMemory(Config{Key: testKey(0)}, nil, 0, memnet.Link{}); err == nil {
		t.Error("made a host without a network")
	}
	if _, err := peerid.Of(make([]byte, 31)); err == nil {
		t.Error("a short key has an ID")
	}
}

func TestRequestTakesOneRoundTrip(t *testing.T) {
	inMemory(t, func(w world) {
		a, b := w.linked()
		start := time.Now()
		check(w.T, echo(w.Context(), a, b, 45_000))
		if took := time.Since(start); took != 2*latency {
			w.Errorf("took %v, want %v", took, 2*latency)
		}
	})
}

func TestStreamClosedRightAfterWritingIsDelivered(t *testing.T) {
	onAllMedia(t, func(w world) {
		a, b := w.host(0), w.host(1)
		received := make(chan string)
		b.SetStreamHandler("/test/note", func(s network.Stream) {
			defer s.Close()
			note, _ := io.ReadAll(s)
			received <- string(note)
		})
		check(w.T, connect(w.Context(), a, b))
		for _, note := range []string{"hello", "", strings.Repeat("long", 200_000)} {
			s, err := a.NewStream(w.Context(), b.ID(), "/test/note")
			check(w.T, err)
			_, err = io.WriteString(s, note)
			check(w.T, errors.Join(err, s.Close()))
			if got := <-received; got != note {
				w.Errorf("%d of %d bytes arrived", len(got), len(note))
			}
		}
	})
}

func TestProtocolsThatIdentifyHasNotReported(t *testing.T) {
	inMemory(t, func(w world) {
		a, b := w.linked()
		b.SetStreamHandler("/test/late", serveEcho)
		s, err := a.NewStream(w.Context(), b.ID(), "/test/unknown", "/test/late")
		check(w.T, err)
		check(w.T, finishEcho(s, 10))
		if s.Protocol() != "/test/late" {
			w.Errorf("agreed on %q", s.Protocol())
		}

		b.RemoveStreamHandler(echoProtocol)
		time.Sleep(time.Second)
		if err := echo(w.Context(), a, b, 1); !errors.Is(err, multistream.ErrNotSupported[protocol.ID]{}) {
			w.Errorf("a removed protocol gave %v", err)
		}
		ctx, cancel := context.WithTimeout(w.Context(), latency)
		defer cancel()
		if err := echo(ctx, a, b, 1); !errors.Is(err, context.DeadlineExceeded) {
			w.Errorf("an impatient negotiation gave %v", err)
		}
	})
}

func TestCrashedHostReturnsAtItsAddressWithoutBackoff(t *testing.T) {
	inMemory(t, func(w world) {
		a, b := w.linked()
		lost, start := disconnections(a), time.Now()
		check(w.T, b.Close())
		<-lost
		if took := time.Since(start); took != latency {
			w.Errorf("the crash was noticed after %v, want %v", took, latency)
		}
		if err := connect(w.Context(), a, b); !errors.Is(err, memnet.ErrRefused) {
			w.Errorf("dialling a dead host gave %v", err)
		}
		b = w.host(1)
		check(w.T, errors.Join(connect(w.Context(), a, b), echo(w.Context(), a, b, 1)))
	})
}

// Every one of libp2p's default timeouts would end this link.
func TestVerySlowLinkStaysUp(t *testing.T) {
	inMemory(t, func(w world) {
		w.link = memnet.Link{Latency: 20 * time.Second, Jitter: time.Second, Up: 500, Down: 500}
		a, b := w.linked()
		if known, _ := a.Peerstore().FirstSupportedProtocol(b.ID(), echoProtocol); known == "" {
			w.Error("identify did not finish")
		}
		check(w.T, echo(w.Context(), a, b, 1e6))
	})
}

// The limit is the link's: noise and yamux add 30 bytes to 64 KiB.
func TestThroughputIsTheLinks(t *testing.T) {
	inMemory(t, func(w world) {
		w.link.Up = 1e6
		a, b := w.linked()
		start := time.Now()
		check(w.T, echo(w.Context(), a, b, 5e6))
		if extra := time.Since(start) - 10*time.Second - 2*latency; extra < 0 || extra > 10*time.Millisecond {
			w.Errorf("5 MB there and back at 1 MB/s took %v", time.Since(start))
		}
	})
}

func TestClosingACongestedLinkTakesNoTime(t *testing.T) {
	inMemory(t, func(w world) {
		w.link.Up = 10_000
		a, b := w.linked()
		var senders sync.WaitGroup
		ctx := network.WithNoDial(w.Context(), "a redial would take time")
		for range 100 { // more than the link's buffer holds
			senders.Go(func() { _ = echo(ctx, a, b, streamWindow) })
		}
		time.Sleep(time.Second)
		a.SetStreamHandler("/test/late", serveEcho) // an identify push that cannot finish
		time.Sleep(time.Second)

		start := time.Now()
		conn := a.Network().Conns()[0]
		senders.Go(func() { _ = conn.CloseWithError(network.ConnGarbageCollected) })
		check(w.T, a.Close())
		senders.Wait()
		if took := time.Since(start); took != 0 {
			w.Errorf("closing took %v", took)
		}
	})
}

// A channel or timer that libp2p kept in a global would be fatal here.
func TestBubblesAndRealHostsShareAProcess(t *testing.T) {
	converse := func(w world) {
		hosts := []host.Host{w.host(0), w.host(1)}
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		first, second := joinGossip(ctx, w, hosts[0]), joinGossip(ctx, w, hosts[1])
		err := errors.Join(connect(ctx, hosts[0], hosts[1]), echo(ctx, hosts[0], hosts[1], 1e5),
			first.publish(ctx), second.await(ctx), hosts[0].Close(), hosts[1].Close())
		if err != nil {
			t.Error(err)
		}
	}
	for range 2 {
		var all sync.WaitGroup
		all.Go(func() { converse(world{T: t}) })
		all.Go(func() {
			converse(world{T: t, net: memnet.New(1), link: memnet.Link{Latency: time.Millisecond, Up: 1e8}})
		})
		for range 3 {
			all.Go(func() {
				w := world{T: t, net: memnet.New(1), link: memnet.Link{Latency: latency}}
				if err := vclock.Run(time.Minute, func() { converse(w) }); err != nil {
					t.Error(err)
				}
			})
		}
		all.Wait()
	}
}
