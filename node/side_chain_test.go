package node

import (
	"bytes"
	"context"
	"errors"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (w *world) ledger(memory *store.Memory) *process {
	p, cfg := w.process(ledgerAt, memory)
	p.core = must(NewLedger(cfg, LedgerConfig{Key: keyAt(ledgerAt)})).core
	return p
}

func oraclePeers() Peers {
	return Peers{Producer: infoAt(producerAt).Addrs, Ledger: infoAt(ledgerAt).Addrs, Full: []peer.AddrInfo{infoAt(fullAt)}}
}

func (w *world) oracle(number int) *process {
	p, cfg := w.process(oracleAt+number, nil)
	p.core = must(NewOracle(cfg, keyAt(oracleAt+number))).core
	p.core.SetPeers(oraclePeers())
	return p
}

func (w *world) committee() {
	for number := range oracleNodes {
		w.oracle(number)
	}
	settle()
}

func (w *world) commit(p *Producer, slot uint64, block scheme.Block) *chain.Header {
	header := w.sign(p, slot, block, nil)
	votes := must(p.Disperse(w.Context(), header, must(p.Register(w.Context(), header)), NewServer(w.chain.Scheme(), block)))
	must(0, p.Certify(w.Context(), header, votes))
	return header
}

func TestAFullNodeRebuildsCommittedBlocksWithTheProducerGone(t *testing.T) {
	inWorld(t, true, func(w *world) {
		gone, producer := w.producer(nil)
		ledger := w.ledger(nil)
		w.committee()
		w.commit(producer, 1, w.block("abc"))
		w.commit(producer, 2, w.miscodedBlock())
		must(producer.Register(w.Context(), w.sign(producer, 3, w.block("xyz"), nil)))
		settle()
		gone.kill()

		full := w.full(nil)
		time.Sleep(3 * timeout)
		w.expect(full, 1, "decoded ")
		w.expect(full, 2, "fraud incorrect-coding")
		w.expect(full, 3)
		w.expect(ledger, 1, "committed ")
		w.expect(ledger, 2, "committed ", "revoked incorrect-coding")
		w.expect(ledger, 3, "refused ")
	})
}

func TestTheProducerGetsOneBeaconPerSlot(t *testing.T) {
	inWorld(t, true, func(w *world) {
		_, producer := w.producer(nil)
		ledger := w.ledger(nil)
		header := w.sign(producer, 1, w.block("abc"), nil)
		first := must(producer.Register(w.Context(), header))
		ledger.kill()
		ledger = w.ledger(ledger.store)
		if again := must(producer.Register(w.Context(), header)); !bytes.Equal(first, again) {
			t.Error("a restart of the ledger gave another beacon")
		}
		next := must(producer.Register(w.Context(), w.sign(producer, 2, w.block("abc"), nil)))
		if bytes.Equal(first[:committee.BeaconSize], next[:committee.BeaconSize]) {
			t.Error("two slots have the same beacon")
		}
		twin := must(w.chain.Sign(keyAt(producerAt), 1, nil, 0, w.block("").Root()))
		if _, err := producer.Register(w.Context(), twin); !errors.Is(err, ErrRefused) {
			t.Errorf("a second header for the slot: %v", err)
		}
		w.expect(ledger, 1, "refused equivocation")
	})
}

func TestAnOracleNodeVotesOnlyForItsOwnShareUnderTheLedgersBeacon(t *testing.T) {
	inWorld(t, true, func(w *world) {
		first, producer := w.producer(nil)
		w.ledger(nil)
		member := w.oracle(0)
		settle()
		block := w.block("abc")
		header := w.sign(producer, 1, block, nil)
		beacon := must(producer.Register(w.Context(), header))
		ownBeacon := committee.SignBeacon(keyAt(producerAt), header.ID(), [32]byte{})
		votes := func(beacon []byte, number int, drop int) bool {
			share := committee.Assignment(must(committee.Of(w.chain)).Plan, beacon[:committee.BeaconSize], 1, number)[drop:]
			var vote wire.Vote
			must(wire.Read(bytes.NewReader(w.exchange(first.host, oracleAt, wire.Disperse, frame(
				&wire.Ticket{Header: header.Bytes(), Beacon: beacon}, &wire.Batch{Numbers: wire.Pack(share), Data: must(block.Batch(share))}))),
				&vote, wire.VoteLimit))
			return must(committee.Of(w.chain)).Valid(header.ID(), &vote)
		}
		if votes(ownBeacon, 0, 0) || votes(beacon, 1, 0) || votes(beacon, 0, 1) {
			t.Error("it voted under the producer's beacon, for another's share, or for a part of its own")
		}
		if !votes(beacon, 0, 0) || must(member.store.Get(role.BlockTable, 1)) == nil {
			t.Error("it did not store its share and vote")
		}
	})
}

func TestAnOracleNodeThatCannotStoreDoesNotVote(t *testing.T) {
	inWorld(t, true, func(w *world) {
		_, producer := w.producer(nil)
		w.ledger(nil)
		p, cfg := w.process(oracleAt, nil)
		cfg.Store = failingStore{p.store, role.BlockTable}
		p.core = must(NewOracle(cfg, keyAt(oracleAt))).core
		p.core.SetPeers(oraclePeers())
		w.oracle(1)
		settle()
		block := w.block("abc")
		header := w.sign(producer, 1, block, nil)
		votes := must(producer.Disperse(w.Context(), header, must(producer.Register(w.Context(), header)), NewServer(w.chain.Scheme(), block)))
		if len(votes) != 1 || votes[0].Node != 1 {
			t.Errorf("votes: %+v", votes)
		}
	})
}

func TestTheLedgerCountsOnlyDistinctTrueVotesInTime(t *testing.T) {
	inWorld(t, true, func(w *world) {
		_, producer := w.producer(nil)
		ledger := w.ledger(nil)
		header, late := w.sign(producer, 1, w.block("abc"), nil), w.sign(producer, 2, w.block("abc"), nil)
		must(producer.Register(w.Context(), header))
		must(producer.Register(w.Context(), late))
		vote := func(number int, h *chain.Header) Vote {
			return Vote{number, committee.SignVote(keyAt(oracleAt+number), h.ID())}
		}
		for name, third := range map[string]Vote{
			"repeated":          vote(0, header),
			"renamed":           {2, vote(0, header).Signature},
			"for another block": vote(2, late),
			"of a stranger":     vote(oracleNodes, header),
		} {
			if err := producer.Certify(w.Context(), header, []Vote{vote(0, header), vote(1, header), third}); !errors.Is(err, ErrRefused) {
				t.Errorf("with a vote %s: %v", name, err)
			}
		}
		must(0, producer.Certify(w.Context(), header, []Vote{vote(0, header), vote(1, header), vote(3, header)}))
		time.Sleep(timeout)
		if err := producer.Certify(w.Context(), late, []Vote{vote(0, late), vote(1, late), vote(3, late)}); !errors.Is(err, ErrRefused) {
			t.Errorf("after the deadline: %v", err)
		}
		w.expect(ledger, 1, "committed ")
		w.expect(ledger, 2, "refused ")
	})
}

func TestTheLedgerHearsProofsOnlyFromOracleNodes(t *testing.T) {
	inWorld(t, true, func(w *world) {
		_, producer := w.producer(nil)
		ledger := w.ledger(nil)
		w.committee()
		block := w.miscodedBlock()
		proof := fraudproof.NewIncorrectCoding(w.commit(producer, 1, block), w.evidence(block))
		request := frame(&wire.Item{Kind: &wire.Item_Proof{Proof: proof.Bytes()}})
		stranger := w.stranger(ledgerAt)
		w.exchange(stranger, ledgerAt, wire.Tell, request)
		w.expect(ledger, 1, "committed ")

		must(0, stranger.Connect(context.Background(), infoAt(oracleAt)))
		w.exchange(stranger, oracleAt, wire.Tell, request)
		settle()
		w.expect(ledger, 1, "committed ", "revoked incorrect-coding")
	})
}
