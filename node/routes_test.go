package node

import (
	"bytes"
	"context"
	"io"
	"slices"
	"testing"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var (
	testGroups     = sampling.Custody{Groups: 8, PerNode: 2}
	indirectRoutes = []chain.Route{chain.Relay, chain.Subnets}
)

func onRoute(t *testing.T, route chain.Route, test func(*world)) {
	inWorld(t, false, func(w *world) {
		genesis := w.chain.Genesis()
		genesis.Route, genesis.Custody = route, &chain.Custody{Groups: testGroups.Groups, PerNode: testGroups.PerNode, Copies: 2}
		w.chain = must(chain.New(genesis, w.chain.Scheme()))
		test(w)
	})
}

// keeper is a light node that samples its own groups.
func (w *world) keeper(index int, peers Peers) (p *process, own []int) {
	p, cfg := w.process(index, nil)
	p.core = must(NewLight(cfg, LightConfig{Samples: 1, Strategy: testGroups})).core
	p.core.SetPeers(peers)
	return p, testGroups.Of(peerid.NodeID(p.host.ID()))
}

func (w *world) positions(groups ...int) []int {
	return testGroups.Positions(scheme.Base(w.chain.Scheme()).N, groups...)
}

// serving answers for some base positions only.
func (w *world) serving(block scheme.Block, positions []int) Server {
	honest := NewServer(w.chain.Scheme(), block)
	return func(ctx context.Context, r Request) (Reply, error) {
		r.Symbols = slices.DeleteFunc(slices.Clone(r.Symbols), func(symbol int) bool { return !slices.Contains(positions, symbol) })
		return honest(ctx, r)
	}
}

// gossiper returns what has a bare host send any bytes as a group, and what it has been sent on each topic.
func (w *world) gossiper(h host.Host, subscribe bool) (send func(group int, data []byte), heard func(group int) [][]byte) {
	ps := must(pubsub.NewGossipSub(w.Context(), h, append(append(wire.GossipOptions(1<<20), wire.GroupProtocol(false)), pubsub.WithFloodPublish(true), pubsub.WithPeerOutboundQueueSize(4096))...))
	var topics []*pubsub.Topic
	var subscriptions []*pubsub.Subscription
	for group := range testGroups.Groups {
		topics = append(topics, must(ps.Join(wire.Protocol("group").Numbered(w.chain.ID(), group))))
		if subscribe {
			subscriptions = append(subscriptions, must(topics[group].Subscribe()))
		}
	}
	send = func(group int, data []byte) { _ = topics[group].Publish(w.Context(), data) }
	return send, func(group int) (all [][]byte) {
		ctx, cancel := context.WithTimeout(w.Context(), time.Second)
		defer cancel()
		for m, err := subscriptions[group].Next(ctx); err == nil; m, err = subscriptions[group].Next(ctx) {
			all = append(all, m.Data)
		}
		return all
	}
}

func TestLightNodesNeverLinkToTheProducerOnTheNewRoutes(t *testing.T) {
	for _, route := range indirectRoutes {
		onRoute(t, route, func(w *world) {
			_, producer := w.producer(nil)
			full, light := w.full(nil), w.light(nil)
			settle()
			w.publish(producer, 1, w.block("abc"), nil)
			time.Sleep(2 * window)
			w.expect(full, 1, "decoded ")
			if w.expect(light, 1, "accepted "); w.linked(light.host, producerAt) {
				t.Errorf("%s: it is linked", route)
			}
		})
	}
}

func TestAFullNodePublishesTheGroupsThatNeverCame(t *testing.T) {
	onRoute(t, chain.Subnets, func(w *world) {
		_, producer := w.producer(nil)
		full := w.full(nil)
		light, own := w.keeper(lightAt, Peers{Full: []peer.AddrInfo{infoAt(fullAt)}})
		settle()
		block := w.block("abc")
		others := slices.DeleteFunc(w.positions(0, 1, 2, 3, 4, 5, 6, 7), func(position int) bool { return position == own[0] })
		w.publish(producer, 1, block, w.serving(block, others))
		time.Sleep(2 * window)
		w.expect(light, 1, "accepted ")
		if kept := full.of(Kept, 1); len(kept) != 1 || !slices.Contains(kept[0].Rebuilt, own[0]) || slices.Contains(kept[0].Groups, own[0]) {
			t.Errorf("the full node tells %+v of the withheld group %d", kept, own[0])
		}
		asked := slices.ContainsFunc(light.core.Traffic(), func(t Traffic) bool { return t.Message == "custody" })
		if kept := light.of(Kept, 1); len(kept) != 1 || !slices.Equal(kept[0].Groups, own) || asked {
			t.Errorf("gossip brought %+v of the groups %v, and asked is %t", kept, own, asked)
		}
	})
}

func TestAKeeperServesItsWholeGroupsAndNothingElse(t *testing.T) {
	onRoute(t, chain.Subnets, func(w *world) {
		_, producer := w.producer(nil)
		full := w.full(nil)
		light, own := w.keeper(lightAt, Peers{Full: []peer.AddrInfo{infoAt(fullAt)}})
		settle()
		// One position of the second group is missing, and all other groups.
		block := w.block("abc")
		id := w.publish(producer, 1, block, w.serving(block, slices.Concat(w.positions(own[0]), w.positions(own[1])[1:]))).ID()
		time.Sleep(2 * window)
		w.expect(light, 1, "rejected withheld")
		w.expect(full, 1, "stalled ")
		stranger := w.stranger(lightAt)
		must(0, stranger.Connect(w.Context(), infoAt(fullAt)))
		whole := w.positions(own[0])
		want := frame(&wire.Batch{Numbers: wire.Pack(whole), Data: must(block.Batch(whole))})
		for _, to := range []int{lightAt, fullAt} {
			if got := w.exchange(stranger, to, "custody", frame(&wire.Symbols{Block: id[:], Numbers: wire.Pack(w.positions(0, 1, 2, 3, 4, 5, 6, 7))})); !bytes.Equal(got, want) {
				t.Errorf("host %d sends %d bytes, where the one whole group has %d", to, len(got), len(want))
			}
		}
	})
}

func TestAGroupIsPassedOnOnlyIfItVerifiesAlsoWhenItOvertakesItsHeader(t *testing.T) {
	onRoute(t, chain.Subnets, func(w *world) {
		_, producer := w.producer(nil)
		full := w.full(nil)
		sender := w.stranger(fullAt)
		listener, _ := w.process(oracleAt, nil)
		must(0, listener.host.Connect(w.Context(), infoAt(fullAt)))
		send, _ := w.gossiper(sender, false)
		_, heard := w.gossiper(listener.host, true)
		settle()
		block := w.block("abc")
		header := w.sign(producer, 1, block, refuseAll)
		group := func(block scheme.Block, number int) []byte {
			return wire.PackRouted(header.ID(), nil, must(block.Batch(w.positions(number))))
		}
		for _, wrong := range [][]byte{group(w.block("xyz"), 0), group(block, 1), group(block, 0)[:40]} {
			send(0, wrong)
		}
		send(0, wire.PackRouted(chain.Hash{1}, nil, []byte("of no block")))
		send(0, group(block, 0))
		time.Sleep(timeout / 2)
		producer.Announce(header)
		if got := heard(0); len(got) != 1 || !bytes.Equal(got[0], group(block, 0)) {
			t.Errorf("%d messages were passed on", len(got))
		}
		if send(1, []byte("short")); w.linked(sender, fullAt) || len(full.of(PeerDropped, 0)) != 1 {
			t.Error("the sender of four invalid groups is still linked")
		}
	})
}

func TestAFloodOfGroupsForUnknownBlocksGetsItsSenderDropped(t *testing.T) {
	onRoute(t, chain.Subnets, func(w *world) {
		_, producer := w.producer(nil)
		full := w.full(nil)
		flooder := w.stranger(fullAt)
		send, _ := w.gossiper(flooder, false)
		settle()
		// Twice the groups of each slot, for the history and eight more.
		const allowance = 2 * 8 * (history + 8)
		for sent := range allowance + 2*penaltyLimit {
			if send(sent%8, wire.PackRouted(chain.Hash{1, byte(sent), byte(sent >> 8)}, nil, []byte("junk"))); sent == allowance-1 && !w.linked(flooder, fullAt) {
				t.Error("it was dropped within its allowance")
			}
		}
		w.publish(producer, 1, w.block("abc"), nil)
		if w.linked(flooder, fullAt) {
			t.Error("it is still linked")
		}
		w.expect(full, 1, "decoded ")
	})
}

func TestPeersThatStallHoldUpNoOtherOnTheNewRoutes(t *testing.T) {
	for _, route := range indirectRoutes {
		onRoute(t, route, func(w *world) {
			_, producer := w.producer(nil)
			full, light := w.full(nil), w.light(nil)
			stallers := []peer.AddrInfo{infoAt(strangerAt), infoAt(oracleAt), infoAt(oracleAt + 1)}
			for _, index := range []int{strangerAt, oracleAt, oracleAt + 1} {
				staller, _ := w.process(index, nil)
				for _, protocol := range streamProtocols {
					staller.host.SetStreamHandler(protocol.ID(), func(s network.Stream) { _, _ = io.Copy(io.Discard, s) })
				}
			}
			light.core.SetPeers(Peers{Full: append(stallers[1:], infoAt(fullAt)), Light: stallers[:1]})
			full.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs, Full: stallers})
			time.Sleep(2 * window)
			for slot := range uint64(4) {
				w.publish(producer, slot+1, w.block("abc"), nil)
				time.Sleep(3 * window)
				w.expect(full, slot+1, "decoded ")
				w.expect(light, slot+1, "accepted ")
			}
		})
	}
}

func TestWorkIsChargedOnePieceAtATime(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, cfg := w.process(fullAt, nil)
		cfg.Compute = Compute{Decode: 3 * time.Second, Verify: time.Millisecond}
		full.core = must(NewFull(cfg)).core
		full.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs})
		settle()
		began := time.Now()
		for slot := range uint64(2) {
			w.publish(producer, slot+1, w.block("abc"), nil)
			time.Sleep(time.Second)
		}
		time.Sleep(2 * window)
		// The header and the fetch take three delays, and a block has 86 symbols.
		for slot, want := range map[uint64]time.Duration{1: 3116 * time.Millisecond, 2: 6202 * time.Millisecond} {
			if verdicts := full.of(Judged, slot); verdicts[len(verdicts)-1].At.Sub(began).Round(time.Millisecond) != want {
				t.Errorf("slot %d: %+v, want a verdict after %v", slot, verdicts, want)
			}
		}
	})
}

// FuzzRoutePeer is FuzzPeer for the routes relay and custody. The bytes also come as a group, for the withheld block and the honest one.
func FuzzRoutePeer(f *testing.F) {
	for choice := range uint8(4) {
		for _, messages := range [][]proto.Message{
			{&wire.Symbols{Block: blockMark, Numbers: []uint32{1, 5, 9}}},
			{&wire.Batch{Numbers: []uint32{1, 9}, Data: []byte("junk")}, &wire.Batch{}},
		} {
			f.Add(choice, frame(messages...))
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, input []byte) {
		onRoute(t, indirectRoutes[choice%2], func(w *world) {
			_, producer := w.producer(nil)
			full, light := w.full(nil), w.light(nil)
			id := w.sign(producer, 1, w.block("xyz"), refuseAll).ID()
			input := bytes.ReplaceAll(input, blockMark, id[:])
			stranger := w.stranger(producerAt)
			for _, protocol := range streamProtocols {
				stranger.SetStreamHandler(protocol.ID(), func(s network.Stream) {
					_, _ = s.Write(input)
					_ = s.Close()
				})
			}
			send, _ := w.gossiper(stranger, false)
			for _, p := range []*process{full, light} {
				p.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs, Full: []peer.AddrInfo{infoAt(strangerAt), infoAt(fullAt)}})
			}
			settle()
			for _, to := range []int{producerAt, fullAt, lightAt} {
				w.exchange(stranger, to, []wire.Protocol{"slice", "custody"}[choice%2], input)
			}
			honest := w.sign(producer, 2, w.block("abc"), nil)
			for _, message := range [][]byte{input, wire.PackRouted(id, nil, input), wire.PackRouted(honest.ID(), nil, input)} {
				send(int(choice/2)%testGroups.Groups, message)
			}
			producer.Announce(honest)
			time.Sleep(3 * window)
			w.expect(light, 1, "rejected withheld")
			w.expect(light, 2, "accepted ")
			w.expect(full, 2, "decoded ")
		})
	})
}
