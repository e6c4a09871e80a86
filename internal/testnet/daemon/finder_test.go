package daemon

import (
	"crypto/ed25519"
	"testing"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"

	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/report"
)

func testHost(t *testing.T, servesAsFull bool) host.Host {
	t.Helper()
	_, key, _ := ed25519.GenerateKey(nil)
	h, err := p2p.NewTCP(p2p.Config{Key: key, Peers: 8})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = h.Close() })
	if servesAsFull {
		h.SetStreamHandler(wire.Await.ID(), func(s network.Stream) { _ = s.Reset() })
	}
	return h
}

func TestOneCallerJoinsTheFullNodesAndDisplacesNone(t *testing.T) {
	light, own := testHost(t, false), *host.InfoFromHost(testHost(t, true))
	seek := Seek{Role: report.FullNode, Most: 1, Callers: true}
	f := &finder{host: light, seeks: []Seek{seek}, places: []*place{{Seek: seek, found: []peer.AddrInfo{own}}}}
	for i, c := range []struct {
		servesAsFull bool
		want         int
	}{{false, 1}, {true, 2}, {true, 2}} {
		caller := testHost(t, c.servesAsFull)
		if err := caller.Connect(t.Context(), *host.InfoFromHost(light)); err != nil {
			t.Fatal(err)
		}
		// This returns once the caller is identified.
		if err := light.Connect(t.Context(), *host.InfoFromHost(caller)); err != nil {
			t.Fatal(err)
		}
		if full := f.peers().Full; len(full) != c.want || full[len(full)-1].ID != own.ID {
			t.Errorf("after caller %d: %v", i, full)
		}
	}
}

func TestPeersAreDialledOnlyWhereTheyWereFound(t *testing.T) {
	h, other := testHost(t, false), testHost(t, false)
	h.Peerstore().AddAddrs(other.ID(), other.Addrs(), peerstore.PermanentAddrTTL)
	if err := (narrowHost{h}).Connect(t.Context(), peer.AddrInfo{ID: other.ID()}); err == nil {
		t.Error("it dialled an address that it had only been told of")
	}
}
