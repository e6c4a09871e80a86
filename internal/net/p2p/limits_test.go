package p2p

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/p2p/net/connmgr"
	"github.com/multiformats/go-multiaddr"
	"golang.org/x/sync/errgroup"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
)

// libp2p's default limits stop at about 250 peers, and far fewer handshakes.
func TestHubHoldsAllItsPeersDiallingAtOnce(t *testing.T) {
	const peers = 300
	onAllMedia(t, func(w world) {
		hub := w.hostWith(0, Config{Peers: peers})
		var spokes []host.Host
		for i := range peers {
			spokes = append(spokes, w.host(i+1))
		}
		var dials errgroup.Group
		for _, h := range spokes {
			dials.Go(func() error { return errors.Join(connect(w.Context(), h, hub), echo(w.Context(), h, hub, 1)) })
		}
		check(w.T, dials.Wait())
		if got := len(hub.Network().Peers()); got != peers {
			w.Errorf("the hub holds %d of %d peers", got, peers)
		}
	})
}

func TestTrimmingSparesTwoConnectionsAPeer(t *testing.T) {
	h := world{T: t}.hostWith(0, Config{Peers: 1000})
	trimmer := h.ConnManager().(*connmgr.BasicConnMgr)
	if low := trimmer.GetInfo().LowWater; low < 2000 {
		t.Errorf("trims down to %d connections", low)
	}
	if high, most := trimmer.GetInfo().HighWater, int(scopeLimits(capacity(1000)).ToPartialLimitConfig().System.ConnsInbound); high >= most {
		t.Errorf("trimming starts at %d connections, but only %d get in", high, most)
	}
}

func TestStreamFloodIsCappedAndSparesTheConnection(t *testing.T) {
	inMemory(t, func(w world) {
		a, b := w.linked()
		time.Sleep(time.Second) // identify's streams end
		var polls []network.Stream
		for range outboundStreams {
			s, err := a.NewStream(w.Context(), b.ID(), echoProtocol)
			check(w.T, err)
			_, _ = s.Write(nil)
			polls = append(polls, s)
		}
		time.Sleep(time.Second)
		served := 0
		for _, s := range polls {
			if finishEcho(s, 1) == nil {
				served++
			}
		}
		if served != inboundStreams || served < 128 {
			w.Errorf("%d streams were held at once, want %d", served, inboundStreams)
		}
		check(w.T, echo(w.Context(), a, b, 1))
	})
}

// admitted counts how many of n inbound connections the limits for so many peers
// let in. No socket is involved.
func admitted(t *testing.T, peers, n int, hold bool, from func(i int) string) (count int) {
	synctest.Test(t, func(t *testing.T) {
		resources, err := newResourceManager(peers)
		check(t, err)
		defer resources.Close()
		for i := range n {
			scope, err := resources.OpenConnection(network.DirInbound, true, multiaddr.StringCast(from(i)+"/tcp/1"))
			if err != nil {
				continue
			}
			if count++; !hold {
				scope.Done()
			}
		}
	})
	return count
}

func TestLimitsByAddress(t *testing.T) {
	fixed := func(addr string) func(int) string { return func(int) string { return addr } }
	for name, c := range map[string]struct {
		from           func(i int) string
		hold           bool
		peers, n, want int
	}{
		"loopback":         {fixed("/ip4/127.0.0.1"), true, 5000, 5000, 5000},
		"IPv6 loopback":    {fixed("/ip6/::1"), true, 5000, 5000, 5000},
		"in all":           {fixed("/ip4/127.0.0.1"), true, 5000, 21_000, 4 * 5016},
		"one address":      {fixed("/ip4/192.0.2.1"), true, 5000, 21_000, 3 * 5016},
		"a small host":     {fixed("/ip4/192.0.2.1"), true, 64, 1000, 3 * 80},
		"one IPv6 address": {fixed("/ip6/2001:db8::1"), true, 5000, 21_000, 3 * 5016},
		"redialling":       {fixed("/ip4/192.0.2.1"), false, 64, 1000, 8 * 80},
		"IPv6 redialling":  {fixed("/ip6/2001:db8::1"), false, 64, 1000, 8 * 80},
		"a /24":            {func(i int) string { return fmt.Sprintf("/ip4/192.0.2.%d", i%250) }, true, 64, 1000, 4 * 80},
		"a /16":            {func(i int) string { return fmt.Sprintf("/ip4/198.18.%d.%d", i/250, i%250) }, true, 5000, 5000, 5000},
		"a /64":            {func(i int) string { return fmt.Sprintf("/ip6/2001:db8::%x", i) }, true, 5000, 21_000, 3 * 5016},
	} {
		if got := admitted(t, c.peers, c.n, c.hold, c.from); got != c.want {
			t.Errorf("%s: %d of %d got in, want %d", name, got, c.n, c.want)
		}
	}
}

// Replies that nobody waits for fill the link, until the server cannot even
// acknowledge new streams.
func TestAbandonedRequestsDoNotStopTheClock(t *testing.T) {
	var dropped bool
	check(t, vclock.Run(2*time.Second, func() {
		w := world{T: t, net: memnet.New(1), link: memnet.Link{Latency: latency, Up: 3000}}
		client, server := w.host(0), w.host(1)
		defer client.Close()
		defer server.Close()
		check(t, connect(context.Background(), client, server))
		reply := make([]byte, streamWindow)
		server.SetStreamHandler(echoProtocol, func(s network.Stream) {
			_, _ = s.Write(reply)
			_ = s.Reset()
		})
		for range 3 * acceptBacklog {
			s, err := client.NewStream(network.WithNoDial(context.Background(), ""), server.ID(), echoProtocol)
			if dropped = err != nil; dropped {
				break
			}
			_, _ = s.Write(nil)
			time.Sleep(latency)
			_ = s.Reset()
		}
		_ = echo(network.WithNoDial(context.Background(), ""), server, client, 1) // needs yamux's stream table
	}))
	if !dropped {
		t.Error("the connection outlived its backlog")
	}
}
