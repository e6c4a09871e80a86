package p2p

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
	"golang.org/x/sync/errgroup"

	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
)

const (
	probeTimeout   = 5 * time.Second
	parallelProbes = 32
)

// resolver is the part of net.Resolver that discovery needs. The multiaddr
// resolver will not do: it keeps 100 answers, in the server's changing order.
type resolver interface {
	LookupIPAddr(ctx context.Context, name string) ([]net.IPAddr, error)
}

// Probed is an event on a host's bus: [Discover] shook hands at Addr, and found
// ID there. That may be the host's own.
type Probed struct {
	ID   peer.ID
	Addr multiaddr.Multiaddr
}

// Discover returns the peers other than h that answer at addr, which may be a
// DNS name with many addresses. If addr ends in /p2p/ID, only that peer counts.
// It fails if it found nobody and some address failed.
//
// An address that h is connected to costs nothing; any other costs half a
// handshake. Discover leaves no connection behind.
//
// It stops at n peers. Each host tries the addresses
// in an order of its own, so hosts spread evenly over them and keep their
// choice while other addresses come and go.
func Discover(ctx context.Context, h host.Host, addr multiaddr.Multiaddr, n int) ([]peer.AddrInfo, error) {
	return discover(ctx, h, net.DefaultResolver, addr, n)
}

func discover(ctx context.Context, h host.Host, dns resolver, addr multiaddr.Multiaddr, n int) ([]peer.AddrInfo, error) {
	place, pinned := peer.SplitAddr(addr)
	addrs, err := resolve(ctx, dns, place)
	if err != nil {
		return nil, fmt.Errorf("finding peers at %s: %w", addr, err)
	}
	sortFor(h.ID(), addrs)

	known := knownAddrs(h)
	var found []peer.AddrInfo
	var failure error
	for len(addrs) > 0 && len(found) < n && ctx.Err() == nil {
		wave := addrs[:min(n-len(found), len(addrs))]
		addrs = addrs[len(wave):]
		for i, a := range askAll(ctx, h, known, wave) {
			switch {
			case a.err != nil:
				failure = a.err
			case pinned != "" && a.id != pinned:
				failure = fmt.Errorf("%s is peer %s, not the one named", wave[i], a.id)
			case a.id != h.ID():
				found = withAddr(found, a.id, wave[i])
			}
		}
	}
	if failure == nil {
		failure = ctx.Err()
	}
	if len(found) == 0 && failure != nil {
		return nil, fmt.Errorf("no peer at %s: %w", addr, failure)
	}
	return found, nil
}

// resolve returns the distinct IP and TCP addresses that place stands for.
func resolve(ctx context.Context, dns resolver, place multiaddr.Multiaddr) ([]multiaddr.Multiaddr, error) {
	errForm := errors.New("give a host and a TCP port, such as /ip4/127.0.0.1/tcp/4001 or /dns4/fullnode/tcp/4001")
	if len(place) != 2 || place[1].Code() != multiaddr.P_TCP {
		return nil, errForm
	}
	kind := place[0].Code()
	switch kind {
	case multiaddr.P_IP4, multiaddr.P_IP6:
		return []multiaddr.Multiaddr{place}, nil
	case multiaddr.P_DNS, multiaddr.P_DNS4, multiaddr.P_DNS6:
	default:
		return nil, errForm
	}
	ips, err := dns.LookupIPAddr(ctx, place[0].Value())
	if err != nil {
		return nil, err
	}
	var addrs []multiaddr.Multiaddr
	for _, ip := range ips {
		wanted := kind == multiaddr.P_DNS || (kind == multiaddr.P_DNS4) == (ip.IP.To4() != nil)
		if addr, err := manet.FromIP(ip.IP); wanted && err == nil {
			addrs = append(addrs, addr.Encapsulate(place[1:]))
		}
	}
	if len(addrs) == 0 {
		return nil, fmt.Errorf("%s has no address of that kind; /dns/ takes both IPv4 and IPv6", place[0].Value())
	}
	return multiaddr.Unique(addrs), nil
}

// sortFor orders addrs by rendezvous hashing.
func sortFor(id peer.ID, addrs []multiaddr.Multiaddr) {
	rank := func(addr multiaddr.Multiaddr) []byte {
		sum := sha256.Sum256(append([]byte(id), addr.Bytes()...))
		return sum[:]
	}
	slices.SortFunc(addrs, func(a, b multiaddr.Multiaddr) int { return bytes.Compare(rank(a), rank(b)) })
}

func withAddr(peers []peer.AddrInfo, id peer.ID, addr multiaddr.Multiaddr) []peer.AddrInfo {
	i := slices.IndexFunc(peers, func(p peer.AddrInfo) bool { return p.ID == id })
	if i < 0 {
		return append(peers, peer.AddrInfo{ID: id, Addrs: []multiaddr.Multiaddr{addr}})
	}
	peers[i].Addrs = append(peers[i].Addrs, addr)
	return peers
}

// addrBook maps the bytes of an address to the peer that listens there.
type addrBook map[string]peer.ID

// knownAddrs lists who listens where, as far as h's connections show.
func knownAddrs(h host.Host) addrBook {
	known := addrBook{}
	conns := h.Network().Conns()
	// A peer that dialled h came from some other port. Its word on where it
	// listens is taken only for the IP address that it came from.
	for _, conn := range conns {
		for _, addr := range h.Peerstore().Addrs(conn.RemotePeer()) {
			if len(addr) > 0 && addr[0].Equal(&conn.RemoteMultiaddr()[0]) {
				known[string(addr.Bytes())] = conn.RemotePeer()
			}
		}
	}
	for _, conn := range conns {
		known[string(conn.RemoteMultiaddr().Bytes())] = conn.RemotePeer()
	}
	for _, addr := range h.Addrs() {
		known[string(addr.Bytes())] = h.ID()
	}
	return known
}

type answer struct {
	id  peer.ID
	err error
}

func askAll(ctx context.Context, h host.Host, known addrBook, addrs []multiaddr.Multiaddr) []answer {
	answers := make([]answer, len(addrs))
	var probes errgroup.Group
	probes.SetLimit(parallelProbes)
	for i, addr := range addrs {
		if answers[i].id = known[string(addr.Bytes())]; answers[i].id == "" {
			probes.Go(func() error {
				if answers[i].id, answers[i].err = probe(ctx, h, addr); answers[i].err == nil {
					emitProbed(h, Probed{answers[i].id, addr})
				}
				return nil
			})
		}
	}
	_ = probes.Wait()
	return answers
}

func emitProbed(h host.Host, e Probed) {
	if emitter, err := h.EventBus().Emitter(new(Probed)); err == nil {
		_ = emitter.Emit(e)
		_ = emitter.Close()
	}
}

// probe asks at addr for a peer that does not exist. The handshake then stops
// with the name of whoever is there. It goes past the swarm, whose backoff and
// address book would remember the made-up peer.
func probe(ctx context.Context, h host.Host, addr multiaddr.Multiaddr) (peer.ID, error) {
	network, ok := h.Network().(*swarm.Swarm)
	if !ok {
		return "", fmt.Errorf("cannot probe through a %T", h.Network())
	}
	carrier := network.TransportForDialing(addr)
	if carrier == nil {
		return "", fmt.Errorf("this host cannot dial %s", addr)
	}
	// A fresh name each time, since connections are limited by peer.
	nobody, err := peerid.Of(peerid.NewKey().Public().(ed25519.PublicKey))
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	conn, err := carrier.Dial(ctx, addr, nobody)
	if err == nil {
		return conn.RemotePeer(), conn.Close()
	}
	if mismatch, ok := errors.AsType[sec.ErrPeerIDMismatch](err); ok {
		return mismatch.Actual, nil
	}
	return "", err
}
