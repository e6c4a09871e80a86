package p2p

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// One host makes all the pushes, since each in memory has a /24 to itself.
func TestEveryPushFromASubnetIsTaken(t *testing.T) {
	withLibp2p(t, func(w world) {
		pusher, hub := w.linked()
		time.Sleep(time.Second) // identify's streams end
		updates, err := hub.EventBus().Subscribe(new(event.EvtPeerProtocolsUpdated))
		check(w.T, err)
		defer updates.Close()
		want := func(added, removed []protocol.ID) {
			select {
			case e := <-updates.Out():
				update := e.(event.EvtPeerProtocolsUpdated)
				known, _ := hub.Peerstore().SupportsProtocols(pusher.ID(), slices.Concat(added, removed)...)
				if !slices.Equal(update.Added, added) || !slices.Equal(update.Removed, removed) || !slices.Equal(known, added) {
					w.Fatalf("got %v and knows %v; want %v added and %v removed", update, known, added, removed)
				}
			case <-time.After(time.Minute):
				w.Fatalf("never learnt of %v added and %v removed", added, removed)
			}
		}
		for i := range 30 {
			late := protocol.ID(fmt.Sprint("/test/late/", i))
			pusher.SetStreamHandler(late, serveEcho)
			want([]protocol.ID{late}, nil)
			pusher.RemoveStreamHandler(late)
			want(nil, []protocol.ID{late})
		}
	})
}
