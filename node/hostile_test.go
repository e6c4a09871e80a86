package node

import (
	"bytes"
	"context"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

func frame(messages ...proto.Message) []byte {
	var b bytes.Buffer
	for _, m := range messages {
		must(wire.Write(&b, m))
	}
	return b.Bytes()
}

// exchange sends raw bytes to a node, and returns all that it answers.
func (w *world) exchange(from host.Host, to int, protocol wire.Protocol, request []byte) []byte {
	s, err := from.NewStream(network.WithNoDial(w.Context(), "test"), infoAt(to).ID, protocol.ID())
	if err != nil {
		return nil
	}
	defer func() { _ = s.Close() }()
	_, _ = s.Write(request)
	_ = s.CloseWrite()
	reply, _ := io.ReadAll(s)
	return reply
}

func (w *world) linked(h host.Host, to int) bool {
	time.Sleep(time.Second)
	return h.Network().Connectedness(infoAt(to).ID) == network.Connected
}

func TestASenderOfInvalidMessagesIsDroppedAndKeptOut(t *testing.T) {
	inWorld(t, false, func(w *world) {
		full := w.full(nil)
		stranger := w.stranger(fullAt)
		for sent := 1; sent <= 4; sent++ {
			w.exchange(stranger, fullAt, wire.Tell, frame(&wire.Item{Kind: &wire.Item_Proof{Proof: []byte("forged")}}))
			if linked := w.linked(stranger, fullAt); linked != (sent < 4) {
				t.Fatalf("after %d forgeries, linked is %t", sent, linked)
			}
		}
		_ = stranger.Connect(w.Context(), infoAt(fullAt))
		if w.linked(stranger, fullAt) || len(full.of(PeerDropped, 0)) != 1 {
			t.Errorf("it got back in, or the events are %v", full.events)
		}
		time.Sleep(banTime)
		if _ = stranger.Connect(w.Context(), infoAt(fullAt)); !w.linked(stranger, fullAt) {
			t.Error("the ban never ends")
		}
	})
}

func TestAPeerGetsNoMoreThanItsAllowance(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		settle()
		id := w.publish(producer, 1, w.block("abc"), nil).ID()
		settle()
		stranger := w.stranger(fullAt)
		all := make([]uint32, 54)
		for i := range all {
			all[i] = uint32(i)
		}
		began, served := time.Now(), 0
		for range 1000 {
			if len(w.exchange(stranger, fullAt, wire.Fetch, frame(&wire.Symbols{Block: id[:], Numbers: all}))) > 0 {
				served++
			}
		}
		// Each request is for 54 of the 86 symbols, and costs 1 + 10.
		allowance := leastAllowance * (history + 8 + time.Since(began).Seconds())
		if served < 50 || float64(served-1)*11 > allowance || w.linked(stranger, fullAt) {
			t.Errorf("served %d requests on an allowance of %.0f", served, allowance)
		}
	})
}

func TestASignedHeaderFromTheFuturePushesNothingOut(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		light := w.light(nil)
		settle()
		stranger := w.stranger(lightAt)
		soon := w.chain.LatestSlot(time.Now().Add(time.Minute))
		for _, slot := range []uint64{soon, soon + 1, soon + 2, soon + 3, soon + 4, 1 << 50} {
			header := must(w.chain.Sign(keyAt(producerAt), slot, nil, 0, w.block("").Root()))
			w.exchange(stranger, lightAt, wire.Tell, frame(&wire.Item{Kind: &wire.Item_Header{Header: header.Bytes()}}))
		}
		w.publish(producer, 1, w.block("abc"), nil)
		time.Sleep(2 * window)
		w.expect(light, 1, "accepted ")
		if !w.linked(stranger, lightAt) {
			t.Error("a peer whose clock is a minute ahead was dropped")
		}
	})
}

func TestAFullNodeThatStallsHoldsUpNoOther(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		light := w.light(nil)
		staller, _ := w.process(strangerAt, nil)
		staller.host.SetStreamHandler(wire.Await.ID(), func(s network.Stream) { _, _ = s.Write(frame(&wire.Symbols{})) })
		for _, protocol := range []wire.Protocol{wire.Sample, wire.Sync, wire.Offer} {
			staller.host.SetStreamHandler(protocol.ID(), func(s network.Stream) { _, _ = io.Copy(io.Discard, s) })
		}
		light.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs, Full: []peer.AddrInfo{infoAt(strangerAt), infoAt(fullAt)}})
		time.Sleep(2 * window)
		block := w.block("abc")
		honest := NewServer(w.chain.Scheme(), block)
		w.publish(producer, 1, block, func(ctx context.Context, r Request) (Reply, error) {
			if !r.Full {
				return Reply{}, nil
			}
			time.Sleep(timeout / 8) // so that the staller gets the first turn
			return honest(ctx, r)
		})
		time.Sleep(3 * window)
		w.expect(light, 1, "accepted ")
	})
}

var streamProtocols = []wire.Protocol{
	wire.Sample, wire.Fetch, wire.Await, wire.Offer, wire.Sync, wire.Tell, wire.Register, wire.Disperse, wire.Certify, wire.Ancestor, "slice", "custody",
}

// blockMark stands in fuzz inputs for the id of the block, which a fuzzer would never guess.
var blockMark = bytes.Repeat([]byte{'B'}, 32)

func addMessages(f *testing.F) {
	for protocol := range streamProtocols {
		for _, messages := range [][]proto.Message{
			{&wire.Symbols{Block: blockMark, Numbers: []uint32{1, 5}}, &wire.Batch{Numbers: []uint32{1}, Data: []byte("junk")}},
			{&wire.Inventory{Full: true, Held: []*wire.Held{{Slot: 1, Proof: 9}}}},
			{&wire.Item{Kind: &wire.Item_Header{Header: []byte{1}}}, &wire.Certificate{Block: blockMark, Slot: 1, Votes: []*wire.Vote{{Node: 99}}}},
		} {
			f.Add(uint8(protocol), frame(messages...))
		}
	}
}

// FuzzPeer gives a peer's bytes to every role, as a request and as every reply.
// Whatever they are, the honest block is accepted and the withheld one is not.
func FuzzPeer(f *testing.F) {
	addMessages(f)
	f.Fuzz(func(t *testing.T, protocol uint8, input []byte) {
		inWorld(t, false, func(w *world) {
			_, producer := w.producer(nil)
			full, light := w.full(nil), w.light(nil)
			withheld := w.sign(producer, 1, w.block("xyz"), refuseAll)
			id := withheld.ID()
			input := bytes.ReplaceAll(input, blockMark, id[:])
			stranger := w.stranger(producerAt)
			for _, protocol := range streamProtocols {
				stranger.SetStreamHandler(protocol.ID(), func(s network.Stream) {
					_, _ = s.Write(input)
					_ = s.Close()
				})
			}
			hostile := []peer.AddrInfo{infoAt(strangerAt), infoAt(fullAt)}
			for _, p := range []*process{full, light} {
				p.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs, Full: hostile})
			}
			time.Sleep(time.Second)
			for _, to := range []int{producerAt, fullAt, lightAt} {
				w.exchange(stranger, to, streamProtocols[int(protocol)%len(streamProtocols)], input)
			}
			w.publish(producer, 2, w.block("abc"), nil)
			time.Sleep(3 * window)
			w.expect(light, 1, "rejected withheld")
			w.expect(light, 2, "accepted ")
			w.expect(full, 2, "decoded ")
		})
	})
}

// FuzzSideChainProducer sends the ledger and an oracle node arbitrary bytes under the producer's identity.
func FuzzSideChainProducer(f *testing.F) {
	addMessages(f)
	f.Fuzz(func(t *testing.T, protocol uint8, input []byte) {
		inWorld(t, true, func(w *world) {
			first, producer := w.producer(nil)
			ledger, member := w.ledger(nil), w.oracle(0)
			settle()
			header := w.sign(producer, 1, w.block("abc"), nil)
			ticket := frame(&wire.Ticket{Header: header.Bytes(), Beacon: must(producer.Register(w.Context(), header))})
			id := header.ID()
			input := bytes.ReplaceAll(input, blockMark, id[:])
			for _, to := range []int{ledgerAt, oracleAt} {
				for _, request := range [][]byte{input, slices.Concat(ticket, input)} {
					w.exchange(first.host, to, streamProtocols[int(protocol)%len(streamProtocols)], request)
				}
			}
			time.Sleep(2 * timeout)
			w.expect(ledger, 1, "refused ")
			w.expect(member, 1)
		})
	})
}

func TestTwoHeadersMakeAProofThatANodeKeeps(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full := w.full(nil)
		settle()
		w.publish(producer, 1, w.block("abc"), nil)
		settle()
		stranger := w.stranger(fullAt)
		twin := must(w.chain.Sign(keyAt(producerAt), 1, nil, 0, w.block("").Root()))
		w.exchange(stranger, fullAt, wire.Tell, frame(&wire.Item{Kind: &wire.Item_Header{Header: twin.Bytes()}}))
		w.expect(full, 1, "decoded ", "fraud equivocation")

		var item wire.Item
		must(wire.Read(bytes.NewReader(w.exchange(stranger, fullAt, wire.Sync, frame(&wire.Inventory{}))), &item, 1<<20))
		if proof, err := fraudproof.Verify(w.chain, item.GetProof()); err != nil || proof.Kind() != fraudproof.Equivocation {
			t.Errorf("got %v, %v", proof, err)
		}
	})
}
