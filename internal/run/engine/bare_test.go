package engine

import (
	"context"
	"encoding/binary"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	inet "github.com/libp2p/go-libp2p/core/network"

	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

const bareProtocol = "/bare"

// bareLoad is what each light host gets per block. Without headerBytes, hosts run no gossipsub.
type bareLoad struct{ streamBytes, headerBytes int }

// bareNetwork is hosts without nodes, linked as sim links them.
type bareNetwork struct {
	plan         *plan.Plan
	hubs, lights []host.Host
	// topic is that of the first full node's host.
	topic     *pubsub.Topic
	delivered atomic.Int64
}

func bareCost(b *testing.B, p *plan.Plan, load bareLoad) cost {
	defer TuneMemory(liveMemory(p, libp2pCost))()
	n := &bareNetwork{plan: p}
	c := measureCost(func(mark func()) { must(0, vclock.Run(0, func() { n.play(load, mark) })) })
	if want := benchBlocks * p.LightNodes(); load.headerBytes > 0 && int(n.delivered.Load()) < want*99/100 {
		b.Fatalf("gossip delivered %d of %d headers", n.delivered.Load(), want)
	}
	return c
}

// play has every light host ask each of its hubs on a new stream, and read an equal part of the bytes.
func (n *bareNetwork) play(load bareLoad, mark func()) {
	ctx, stop := context.WithCancel(context.Background())
	hubs, newHost := 1+n.plan.Scenario.Nodes.Full, sim.transport(n.plan).newHost
	reply := make([]byte, load.streamBytes/(1+n.plan.FullLinks()))
	hosts := make([]host.Host, hubs+n.plan.LightNodes())
	for i := range hosts {
		cfg := p2p.Config{Key: n.plan.Key(uint64(i)), Peers: 32}
		if i < hubs {
			cfg.Peers = len(hosts)
		}
		hosts[i] = must(newHost(cfg, i, n.plan.Scenario.Network.LinkOf("light", -1)))
		defer hosts[i].Close()
		hosts[i].SetStreamHandler(bareProtocol, func(s inet.Stream) {
			must(s.Read(make([]byte, 1)))
			must(s.Write(reply))
			_ = s.Close()
		})
		// As in sim, light nodes do not gossip with the producer.
		if load.headerBytes > 0 && i > 0 {
			n.gossip(ctx, hosts[i], i >= hubs)
		}
	}
	defer stop()
	n.hubs, n.lights = hosts[:hubs], hosts[hubs:]
	n.link(ctx)
	time.Sleep(n.plan.RejoinTime())

	var working sync.WaitGroup
	for block := range uint64(benchBlocks) {
		mark()
		if n.topic != nil {
			must(0, n.topic.Publish(ctx, binary.BigEndian.AppendUint64(make([]byte, load.headerBytes), block)))
		}
		for light, h := range n.lights {
			for _, hub := range n.hubsOf(light) {
				working.Go(func() {
					s := must(h.NewStream(ctx, hub.ID(), bareProtocol))
					must(s.Write([]byte{0}))
					must(io.Copy(io.Discard, s))
					_ = s.Close()
				})
			}
		}
		time.Sleep(n.plan.Timing.BlockTime)
	}
	working.Wait()
	time.Sleep(n.plan.RejoinTime())
}

// gossip starts gossipsub with its default mesh, and without signatures.
func (n *bareNetwork) gossip(ctx context.Context, h host.Host, light bool) {
	topic := must(must(pubsub.NewGossipSub(ctx, h, wire.GossipOptions(1<<20)...)).Join(bareProtocol))
	if n.topic == nil {
		n.topic = topic
	}
	headers := must(topic.Subscribe())
	go func() {
		for _, err := headers.Next(ctx); err == nil; _, err = headers.Next(ctx) {
			if light {
				n.delivered.Add(1)
			}
		}
	}()
}

func (n *bareNetwork) hubsOf(light int) []host.Host {
	chosen := []host.Host{n.hubs[0]}
	for _, full := range fullNodesOf(n.plan, light) {
		chosen = append(chosen, n.hubs[1+full])
	}
	return chosen
}

func (n *bareNetwork) link(ctx context.Context) {
	var dialling sync.WaitGroup
	for light, h := range n.lights {
		peers := n.hubsOf(light)
		for _, other := range lightNodesOf(n.plan, light, len(n.lights)) {
			peers = append(peers, n.lights[other])
		}
		for _, peer := range peers {
			dialling.Go(func() { must(0, h.Connect(ctx, *host.InfoFromHost(peer))) })
		}
		if light%dialWave == 0 {
			dialling.Wait()
		}
	}
	dialling.Wait()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
