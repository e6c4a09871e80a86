package p2p

import (
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/multiformats/go-multiaddr"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

func TestRefusalsAreLoggedNowAndThen(t *testing.T) {
	withLibp2p(t, func(w world) {
		core, logs := observer.New(zap.WarnLevel)
		resources := w.hostWith(0, Config{Peers: 4, Logger: zap.New(core)}).Network().ResourceManager()
		const address = "/ip4/192.0.2.1/tcp/1"
		call := func(times int) {
			for range times {
				_, _ = resources.OpenConnection(network.DirInbound, true, multiaddr.StringCast(address))
			}
		}
		if call(60); logs.Len() != 0 {
			w.Fatalf("within the limit, it logged %v", logs.All())
		}
		call(30)
		time.Sleep(refusalPause)
		call(30)
		if logs.Len() != 2 {
			w.Fatalf("logged %v, want two lines", logs.All())
		}
		for i, total := range []int64{1, 31} {
			line := logs.All()[i]
			if fields := line.ContextMap(); !strings.Contains(line.Message, "raise --max-peers") || fields["address"] != address || fields["refused_so_far"] != total {
				w.Errorf("line %d is %q with %v", i, line.Message, fields)
			}
		}
	})
}

func TestTooManyConnectionsOfOnePeerAreLogged(t *testing.T) {
	withLibp2p(t, func(w world) {
		core, logs := observer.New(zap.WarnLevel)
		hub := w.hostWith(0, Config{Logger: zap.New(core)})
		for i := range connsPerPeer + 1 {
			if err := connect(w.Context(), w.hostWith(1+i, Config{Key: testKey(1)}), hub); (err != nil) != (i == connsPerPeer) {
				w.Fatalf("connection %d: %v", i, err)
			}
		}
		if logs.Len() != 1 || logs.FilterMessageSnippet("a key of its own").Len() != 1 {
			w.Errorf("logged %v", logs.All())
		}
	})
}
