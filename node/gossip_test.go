package node

import (
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// mutingHost lets a test swallow a node's gossip, or break its gossip streams, on a link that stays up.
type mutingHost struct {
	host.Host
	muted atomic.Bool

	mu      sync.Mutex
	streams []network.Stream
}

func (h *mutingHost) NewStream(ctx context.Context, id peer.ID, protocols ...protocol.ID) (network.Stream, error) {
	s, err := h.Host.NewStream(ctx, id, protocols...)
	if err != nil || id == infoAt(producerAt).ID || !strings.HasPrefix(string(s.Protocol()), "/meshsub/") {
		return s, err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.streams = append(h.streams, s)
	return mutedStream{s, h}, nil
}

func (h *mutingHost) breakStreams() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range h.streams {
		_ = s.Reset()
	}
}

type mutedStream struct {
	network.Stream
	host *mutingHost
}

func (s mutedStream) Write(b []byte) (int, error) {
	if s.host.muted.Load() {
		return len(b), nil
	}
	return s.Stream.Write(b)
}

func (w *world) mutingFull() *mutingHost {
	p, cfg := w.process(fullAt, nil)
	h := &mutingHost{Host: cfg.Host}
	cfg.Host = h
	p.core = must(NewFull(cfg)).core
	p.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs})
	return h
}

// mustHear publishes a miscoded block, whose proof must come faster than any asking would bring it.
func (w *world) mustHear(producer *Producer, light *process, slot uint64) {
	w.Helper()
	w.publish(producer, slot, w.miscodedBlock(), nil)
	time.Sleep(200 * time.Millisecond)
	w.expect(light, slot, "rejected incorrect-coding")
}

func TestGossipComesBackAfterItsStreamBreaks(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, light := w.mutingFull(), w.light(nil)
		// Gossipsub itself gives up on a peer after four times.
		for slot := uint64(1); slot <= 6; slot++ {
			settle()
			full.breakStreams()
			settle()
			w.mustHear(producer, light, slot)
		}
	})
}

func TestGossipComesBackOnAReconnectionThatOvertakesTheOldLinksEnd(t *testing.T) {
	for name, lingers := range map[string]time.Duration{"a slow relay": 300 * time.Millisecond, "a power cut": time.Hour} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, false, func(w *world) {
				_, producer := w.producer(nil)
				w.full(nil)
				light := w.light(nil)
				settle()
				closeFarEnds := light.gate.HalfOpen()
				defer closeFarEnds()
				defer time.AfterFunc(lingers, closeFarEnds).Stop()
				time.Sleep(timeout)
				w.mustHear(producer, light, 1)
			})
		})
	}
}

func TestANodeWhoseGossipFallsSilentAsksBeforeItAccepts(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, light := w.mutingFull(), w.light(nil)
		time.Sleep(2 * window)
		// The header comes, and the proof no longer does.
		w.publish(producer, 1, w.miscodedBlock(), nil)
		time.Sleep(25 * time.Millisecond)
		full.muted.Store(true)
		time.Sleep(window - time.Second)
		if len(light.of(HeaderSeen, 1)) != 1 || len(light.said(1)) != 0 {
			t.Fatalf("the gossip did not end between header and proof: %v", light.events)
		}
		time.Sleep(2 * time.Second)
		w.expect(light, 1, "rejected incorrect-coding")
	})
}

func TestADeafNodeSaysSoAndAcceptsNoFraud(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, light := w.mutingFull(), w.light(nil)
		time.Sleep(time.Minute)
		w.mustHear(producer, light, 1)
		if light.core.Status().Deaf {
			t.Error("a node that hears calls itself deaf")
		}
		full.muted.Store(true)
		const last = 30
		for slot := uint64(2); slot <= last; slot++ {
			w.publish(producer, slot, w.miscodedBlock(), nil)
			time.Sleep(time.Second)
		}
		if !light.core.Status().Deaf {
			t.Error("a deaf node does not say so")
		}
		full.muted.Store(false)
		for slot := uint64(last + 1); slot <= 2*last; slot++ {
			w.publish(producer, slot, w.miscodedBlock(), nil)
			time.Sleep(time.Second)
		}
		for slot := uint64(2); slot <= 2*last; slot++ {
			w.expect(light, slot, "rejected incorrect-coding")
		}
		if w.mustHear(producer, light, 2*last+1); light.core.Status().Deaf {
			t.Error("it still calls itself deaf")
		}
	})
}

// The full node never learns that the light node wants its gossip, and no stream ends to show it.
func TestADeafNodeRestartsALinkThatAnswers(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		light, cfg := w.process(lightAt, nil)
		h := &mutingHost{Host: cfg.Host}
		h.muted.Store(true)
		cfg.Host = h
		light.core = must(NewLight(cfg, LightConfig{Samples: 10})).core
		light.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs, Full: []peer.AddrInfo{infoAt(fullAt)}})
		settle()
		for slot := uint64(1); slot <= 20; slot++ {
			h.muted.Store(slot < 5)
			w.publish(producer, slot, w.block("abc"), nil)
			time.Sleep(time.Second)
		}
		if w.mustHear(producer, light, 21); light.core.Status().Deaf {
			t.Error("it is still deaf")
		}
	})
}

func TestAFullNodeGetsAProofThatOnlyALightNodeHolds(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		light := w.light(nil)
		w.publish(producer, 1, w.block("abc"), nil)
		settle()
		twin := must(w.chain.Sign(keyAt(producerAt), 1, nil, 0, w.block("").Root()))
		w.exchange(w.stranger(lightAt), lightAt, wire.Tell, frame(&wire.Item{Kind: &wire.Item_Header{Header: twin.Bytes()}}))
		time.Sleep(time.Minute) // until gossip has forgotten it
		w.expect(light, 1, "rejected equivocation")
		full := w.full(nil)
		settle()
		if said := full.said(1); !slices.Contains(said, "fraud equivocation") {
			t.Errorf("the full node says %q", said)
		}
	})
}

func TestANodeThatHearsBlockAfterBlockAsksNothingMore(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		light := w.light(nil)
		var before int64
		for slot := uint64(1); slot <= 30; slot++ {
			if w.publish(producer, slot, w.block("abc"), nil); slot == 15 {
				before = light.core.traffic.of(wire.Sync).sent.Load()
			}
			time.Sleep(time.Second)
		}
		w.expect(light, 24, "accepted ")
		if after := light.core.traffic.of(wire.Sync).sent.Load(); after != before {
			t.Errorf("it sent %d bytes to ask", after-before)
		}
	})
}

func TestSilenceIsNoReasonToAccept(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, light := w.mutingFull(), w.light(nil)
		settle()
		w.publish(producer, 1, w.block("abc"), nil)
		time.Sleep(time.Second)
		// Its link stays alive, so that nobody hangs up.
		full.muted.Store(true)
		speak := make(chan struct{})
		full.SetStreamHandler(wire.Sync.ID(), func(s network.Stream) {
			<-speak
			_ = s.Close()
		})
		time.Sleep(10 * window)
		w.expect(light, 1)
		close(speak)
		time.Sleep(2 * window)
		w.expect(light, 1, "accepted ")
	})
}
