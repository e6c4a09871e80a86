package daemon

import (
	"crypto/ed25519"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/testnet/neighbours"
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

func TestSurveyLinksOnlyToChosenNodesThatFit(t *testing.T) {
	self := testHost(t, false)
	p := &place{Seek: Seek{Role: report.LightNode, Most: Neighbours}}
	c := newChooser(neighbours.Rule{Peers: 8}, neighbours.Node{ID: self.ID(), Role: report.LightNode})
	f := &finder{host: self, genesis: "ours", places: []*place{p}, chooser: c, log: zap.NewNop()}
	var found []peer.AddrInfo
	for _, m := range []membership{{"ours", report.LightNode}, {"theirs", report.LightNode}, {"ours", report.FullNode}} {
		h := testHost(t, false)
		announce(h, m)
		found = append(found, *host.InfoFromHost(h))
	}
	f.list(p, found)
	if links := self.Network().Peers(); len(links) > 0 {
		t.Errorf("listing made links to %v", links)
	}
	c.outdated = time.Now().Add(-redrawPause)
	for range 2 {
		var vetting sync.WaitGroup
		f.choose(t.Context(), &vetting, nil)
		vetting.Wait()
	}
	if light := f.peers().Light; len(light) != 1 || light[0].ID != found[0].ID {
		t.Errorf("it dials %v, want only %v", light, found[0])
	}
	if misfits := f.list(p, found); len(misfits) != 2 {
		t.Errorf("it passes over %v", misfits)
	}
	f.list(p, nil)
	f.places = append(f.places, &place{Seek: Seek{Most: 1}, found: []peer.AddrInfo{{ID: "down"}}})
	if left, fixed := f.known(); len(left) != 1 || len(fixed) > 0 {
		t.Errorf("after searches that failed, it knows %v and counts %v", left, fixed)
	}
}
