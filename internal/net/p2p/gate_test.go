package p2p

import (
	"errors"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
)

func everybody(peer.ID) bool { return true }

func TestGateCutsRefusesAndHeals(t *testing.T) {
	onAllMedia(t, func(w world) {
		ctx, gate := w.Context(), NewGate()
		gated, foe, friend := w.hostWith(0, Config{Gate: gate}), w.host(1), w.host(2)
		check(w.T, errors.Join(connect(ctx, foe, gated), connect(ctx, friend, gated)))

		lost := disconnections(foe)
		gate.Set(func(id peer.ID) bool { return id == foe.ID() })
		if connected(gated, foe) || !connected(gated, friend) {
			w.Errorf("linked to the foe: %v; to the friend: %v", connected(gated, foe), connected(gated, friend))
		}
		<-lost
		if connect(ctx, gated, foe) == nil {
			w.Error("dialled a blocked peer")
		}
		if connect(ctx, foe, gated) == nil {
			w.Error("a blocked peer dialled in")
		}

		gate.Set(nil)
		check(w.T, errors.Join(connect(ctx, gated, foe), echo(ctx, gated, foe, 1)))
	})
}

func TestGateClosingDuringAHandshake(t *testing.T) {
	inMemory(t, func(w world) {
		gate := NewGate()
		gated, other := w.hostWith(0, Config{Gate: gate}), w.host(1)
		for delay := time.Duration(0); delay < 10*latency; delay += latency {
			gate.Set(nil)
			time.AfterFunc(delay, func() { gate.Set(everybody) })
			_ = connect(w.Context(), gated, other)
			time.Sleep(time.Minute)
			if connected(gated, other) || connected(other, gated) {
				w.Errorf("a link survived a gate that closed %v into the dial", delay)
			}
		}
	})
}

func TestGateOutlivesItsHost(t *testing.T) {
	inMemory(t, func(w world) {
		gate := NewGate()
		gate.Set(everybody)
		check(w.T, w.hostWith(0, Config{Gate: gate}).Close())
		if len(gate.guarded) != 0 {
			w.Error("the gate keeps a closed host in memory")
		}
		if connect(w.Context(), w.host(1), w.hostWith(0, Config{Gate: gate})) == nil {
			w.Error("a restart got past the gate")
		}
	})
}
