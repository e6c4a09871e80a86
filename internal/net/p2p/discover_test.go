package p2p

import (
	"context"
	"errors"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	madns "github.com/multiformats/go-multiaddr-dns"
	manet "github.com/multiformats/go-multiaddr/net"
)

// service is a DNS name for a set of hosts that listen on one port.
type service struct {
	world
	hosts []host.Host
	dns   *madns.MockResolver
	addr  multiaddr.Multiaddr
}

func (w world) service(size int) service {
	s := service{world: w, dns: &madns.MockResolver{IP: map[string][]net.IPAddr{}}}
	for i := range size {
		h := w.hostWith(i, Config{Peers: 200})
		ip, err := manet.ToIP(h.Addrs()[0])
		check(w.T, err)
		s.hosts = append(s.hosts, h)
		s.dns.IP["nodes"] = append(s.dns.IP["nodes"], net.IPAddr{IP: ip})
		s.addr = multiaddr.StringCast("/dns4/nodes").Encapsulate(h.Addrs()[0][1:])
	}
	return s
}

func (s service) find(h host.Host, n int) []peer.AddrInfo {
	s.Helper()
	found, err := discover(s.Context(), h, s.dns, s.addr, n)
	check(s.T, err)
	return found
}

func idsOf(found []peer.AddrInfo) []peer.ID { return peer.AddrInfosToIDs(found) }

func TestDiscoverOnLoopback(t *testing.T) {
	w := world{T: t}
	s, seeker := w.service(1), w.host(1)
	target := s.hosts[0]
	byName := s.find(seeker, 5)
	byIP, err := Discover(t.Context(), seeker, target.Addrs()[0], math.MaxInt)
	check(t, err)
	want := peer.AddrInfo{ID: target.ID(), Addrs: target.Addrs()}
	for _, found := range [][]peer.AddrInfo{byName, byIP} {
		if len(found) != 1 || found[0].String() != want.String() {
			t.Fatalf("found %v, want %v", found, want)
		}
	}
	if connected(seeker, target) || connected(target, seeker) {
		t.Error("discovery left a connection")
	}
	check(t, seeker.Connect(t.Context(), byName[0]))
	if found := s.find(target, 5); len(found) != 0 {
		t.Errorf("a host found itself: %v", found)
	}
}

func TestDiscoverFindsAllThatAnswer(t *testing.T) {
	withLibp2p(t, func(w world) {
		s := w.service(130)
		check(w.T, s.hosts[1].Close())
		found := s.find(s.hosts[0], math.MaxInt)
		if len(found) != 128 {
			w.Errorf("found %d of 128", len(found))
		}
		for _, h := range s.hosts[2:] {
			if i := slices.Index(idsOf(found), h.ID()); i < 0 || !found[i].Addrs[0].Equal(h.Addrs()[0]) {
				w.Errorf("missed or misplaced %s", h.Addrs())
			}
		}
	})
}

func TestDiscoverIsFreeWhileNothingChanges(t *testing.T) {
	withLibp2p(t, func(w world) {
		s := w.service(3)
		seeker := s.hosts[0]
		check(w.T, errors.Join(connect(w.Context(), seeker, s.hosts[1]), connect(w.Context(), s.hosts[2], seeker)))
		start := time.Now()
		if found := s.find(seeker, math.MaxInt); len(found) != 2 || time.Since(start) != 0 {
			w.Errorf("found %d connected peers in %v", len(found), time.Since(start))
		}

		check(w.T, s.hosts[1].Close())
		successor := w.hostWith(1, Config{Key: testKey(99)})
		time.Sleep(time.Second)
		if ids := idsOf(s.find(seeker, math.MaxInt)); len(ids) != 2 || !slices.Contains(ids, successor.ID()) {
			w.Errorf("after %s took over an address, found %v", successor.ID(), ids)
		}
	})
}

// Over TCP a caller's port is not the one that it listens on.
func TestPeerThatDialledInIsKnownByItsListeningAddress(t *testing.T) {
	caller, callee := world{T: t}.linked()
	check(t, echo(t.Context(), caller, callee, 1))
	check(t, connect(t.Context(), callee, caller)) // waits for identify
	if got := knownAddrs(callee)[string(caller.Addrs()[0].Bytes())]; got != caller.ID() {
		t.Errorf("%s is taken for %q", caller.Addrs(), got)
	}

	elsewhere := multiaddr.StringCast("/ip4/127.0.0.2/tcp/4001")
	callee.Peerstore().AddAddr(caller.ID(), elsewhere, time.Hour)
	if got := knownAddrs(callee)[string(elsewhere.Bytes())]; got != "" {
		t.Error("a peer's claim to another machine's address is believed")
	}
}

func TestDiscoverSomeIsStableAndSpread(t *testing.T) {
	withLibp2p(t, func(w world) {
		s := w.service(5)
		load := map[peer.ID]int{}
		for i := range 100 {
			for _, id := range idsOf(s.find(w.host(100+i), 2)) {
				load[id]++
			}
		}
		for _, h := range s.hosts { // 40 expected, with a standard deviation of 5
			if got := load[h.ID()]; got < 25 || got > 55 {
				w.Errorf("%d of 100 hosts chose %s", got, h.Addrs())
			}
		}

		seeker := w.host(50)
		first := idsOf(s.find(seeker, 3))
		slices.Reverse(s.dns.IP["nodes"])
		for _, h := range s.hosts {
			if h.ID() == first[0] {
				check(w.T, h.Close())
			}
		}
		if got := idsOf(s.find(seeker, 2)); !slices.Equal(got, first[1:]) {
			w.Errorf("after the first of %v died, chose %v", first, got)
		}
	})
}

func TestPinnedPeer(t *testing.T) {
	withLibp2p(t, func(w world) {
		s, seeker := w.service(4), w.host(9)
		place := s.addr
		for _, h := range s.hosts {
			s.addr = place.Encapsulate(multiaddr.StringCast("/p2p/" + h.ID().String()))
			if got := idsOf(s.find(seeker, 1)); !slices.Equal(got, []peer.ID{h.ID()}) {
				w.Errorf("asked for %s, got %v", h.ID(), got)
			}
		}
		wrong := s.hosts[0].Addrs()[0].Encapsulate(s.addr[2:])
		if _, err := Discover(w.Context(), seeker, wrong, math.MaxInt); err == nil || !strings.Contains(err.Error(), s.hosts[0].ID().String()) {
			w.Errorf("another peer at a pinned address gave %v", err)
		}
	})
}

func TestDiscoverErrors(t *testing.T) {
	withLibp2p(t, func(w world) {
		s, seeker := w.service(1), w.host(9)
		for addr, want := range map[string]string{
			"/ip4/240.0.7.1/tcp/4001":      "refused",
			"/dns4/nodes":                  "TCP port",
			"/dns4/nodes/udp/4001":         "TCP port",
			"/dnsaddr/nodes/tcp/4001":      "TCP port",
			"/p2p/" + seeker.ID().String(): "TCP port",
			"/dns6/nodes/tcp/4001":         "no address",
			"/dns4/typo/tcp/4001":          "no address",
		} {
			_, err := discover(w.Context(), seeker, s.dns, multiaddr.StringCast(addr), 1)
			if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), addr) {
				w.Errorf("%s gave %v, want %q", addr, err, want)
			}
		}
		ctx, cancel := context.WithCancel(w.Context())
		cancel()
		if _, err := discover(ctx, seeker, s.dns, s.addr, 1); !errors.Is(err, context.Canceled) {
			w.Errorf("a cancelled search gave %v", err)
		}
	})
}
