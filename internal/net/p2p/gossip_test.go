package p2p

import (
	"context"
	"fmt"
	"testing"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/p2p/protocol/identify"
)

type gossiper struct {
	topic *pubsub.Topic
	inbox *pubsub.Subscription
}

func joinGossip(ctx context.Context, w world, h host.Host) gossiper {
	router, err := pubsub.NewGossipSub(ctx, h)
	check(w.T, err)
	topic, err := router.Join("news")
	check(w.T, err)
	inbox, err := topic.Subscribe()
	check(w.T, err)
	return gossiper{topic, inbox}
}

func (g gossiper) publish(ctx context.Context) error {
	return g.topic.Publish(ctx, []byte("extra"), pubsub.WithReadiness(pubsub.MinTopicSize(1)))
}

func (g gossiper) await(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	message, err := g.inbox.Next(ctx)
	if err == nil && string(message.Data) != "extra" {
		err = fmt.Errorf("heard %q", message.Data)
	}
	return err
}

func TestGossipTakesOneLatencyAHop(t *testing.T) {
	inMemory(t, func(w world) {
		var chain []gossiper
		var previous host.Host
		for i := range 4 {
			h := w.host(i)
			chain = append(chain, joinGossip(w.Context(), w, h))
			if previous != nil {
				check(w.T, connect(w.Context(), h, previous))
			}
			previous = h
		}
		time.Sleep(time.Hour) // the mesh forms, and idle links stay up
		start := time.Now()
		check(w.T, chain[0].publish(w.Context()))
		check(w.T, chain[3].await(w.Context()))
		if took := time.Since(start); took != 3*latency {
			w.Errorf("three hops took %v", took)
		}
	})
}

func TestLateGossiperIsServedWhenItsPushIsDropped(t *testing.T) {
	inMemory(t, func(w world) {
		hub, late := w.host(0), w.host(1)
		hub.SetStreamHandler(identify.IDPush, func(s network.Stream) { _ = s.ResetWithError(network.StreamRateLimited) })
		source := joinGossip(w.Context(), w, hub)
		check(w.T, connect(w.Context(), late, hub))
		time.Sleep(time.Minute)
		listener := joinGossip(w.Context(), w, late)
		time.Sleep(time.Minute)
		check(w.T, source.topic.Publish(w.Context(), []byte("extra")))
		check(w.T, listener.await(w.Context()))
	})
}
