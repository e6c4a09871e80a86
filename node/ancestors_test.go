package node

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
)

// transfers is a producer of blocks of transfers, one a second.
type transfers struct {
	*world
	process  *process
	producer *Producer
	wallet   *transfer.Wallet
	slot     uint64
}

func withTransfers(t *testing.T, test func(*transfers)) {
	inWorld(t, false, func(w *world) {
		tr := &transfers{world: w, wallet: transfer.NewWallet([]byte("test"))}
		genesis := w.chain.Genesis()
		genesis.Coins = tr.wallet.Coins()
		w.chain = must(chain.New(genesis, w.chain.Scheme()))
		tr.process, tr.producer = w.producer(nil)
		test(tr)
	})
}

func (tr *transfers) next(parent *chain.Header, flaw transfer.Flaw, server Server) *chain.Header {
	const count = 4
	height := uint64(1)
	if tr.slot++; parent != nil {
		height = parent.Height() + 1
	}
	payload := tr.wallet.Payload(tr.chain, height, tr.slot, count)
	if flaw != "" {
		payload = must(tr.wallet.Flawed(tr.chain, height, tr.slot, count, flaw, rand.NewPCG(1, 1)))
	}
	block := must(tr.chain.Scheme().Build(payload))
	if server == nil {
		server = NewServer(tr.chain.Scheme(), block)
	}
	header := must(tr.producer.Sign(Proposal{Slot: tr.slot, Parent: parent, PayloadLength: len(payload), Root: block.Root(), Server: server}))
	tr.producer.Announce(header)
	time.Sleep(time.Second)
	return header
}

// hide has the producer refuse a block from now on, so that only a node's own copy can serve.
func (tr *transfers) hide(header *chain.Header) { tr.producer.Serve(header, refuseAll) }

func (tr *transfers) mustProveAForgeryOn(parent *chain.Header, full *process) {
	tr.Helper()
	forged := tr.next(parent, transfer.DoubleSpendAcross, nil)
	time.Sleep(timeout / 2)
	tr.expect(full, forged.Slot(), "fraud invalid-transaction")
}

// plainStore is a Store that is no SparseStore.
type plainStore struct{ Store }

func TestAFullNodeKeepsAParentThroughALongAttackAndARestart(t *testing.T) {
	for name, wrap := range map[string]func(*store.Memory) Store{
		"sparse": func(m *store.Memory) Store { return m }, "plain": func(m *store.Memory) Store { return plainStore{m} },
	} {
		t.Run(name, func(t *testing.T) {
			withTransfers(t, func(tr *transfers) {
				start := func(memory *store.Memory) *process {
					p, cfg := tr.world.process(fullAt, memory)
					cfg.Store = wrap(p.store)
					p.core = must(NewFull(cfg)).core
					p.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs})
					settle()
					return p
				}
				full := start(nil)
				parent := tr.next(nil, "", nil)
				tr.hide(parent)
				for range 40 {
					tr.next(parent, "", refuseAll)
				}
				full.kill()
				tr.mustProveAForgeryOn(parent, start(full.store))
			})
		})
	}
}

func TestAFullNodeKeepsTheEndOfABranchThatWasLeft(t *testing.T) {
	for name, extends := range map[string]bool{"for a longer one": true, "for many short ones": false} {
		t.Run(name, func(t *testing.T) {
			withTransfers(t, func(tr *transfers) {
				full := tr.full(nil)
				settle()
				left := tr.next(tr.next(nil, "", nil), "", nil)
				tr.hide(left)
				var other *chain.Header
				for range 40 {
					if header := tr.next(other, "", nil); extends {
						other = header
					}
				}
				tr.mustProveAForgeryOn(left, full)
			})
		})
	}
}

func TestAFullNodeFetchesAParentFromBeforeItsHistory(t *testing.T) {
	withTransfers(t, func(tr *transfers) {
		parent := tr.next(nil, "", nil)
		for range 40 {
			tr.next(parent, "", refuseAll)
		}
		full := tr.full(nil)
		settle()
		tr.mustProveAForgeryOn(parent, full)
		tr.expect(full, parent.Slot())
	})
}

func TestACheckThatCannotBeFinishedIsNoCleanDecode(t *testing.T) {
	withTransfers(t, func(tr *transfers) {
		full := tr.full(nil)
		settle()
		parent := tr.next(nil, "", refuseAll)
		forged, valid := tr.next(parent, transfer.DoubleSpendAcross, nil), tr.next(parent, "", nil)
		time.Sleep(timeout)
		tr.expect(full, forged.Slot(), "unchecked ")
		tr.expect(full, valid.Slot(), "unchecked ")

		tr.producer.Serve(parent, NewServer(tr.chain.Scheme(), must(tr.chain.Scheme().Build(tr.wallet.Payload(tr.chain, 1, 1, 4)))))
		time.Sleep(timeout)
		tr.expect(full, forged.Slot(), "unchecked ", "fraud invalid-transaction")
		tr.expect(full, valid.Slot(), "unchecked ", "decoded ")
	})
}

func TestRetentionOfAncestorsIsBounded(t *testing.T) {
	withTransfers(t, func(tr *transfers) {
		full := tr.full(nil)
		settle()
		var tip *chain.Header
		for i := range 200 {
			if header := tr.next(tip, "", nil); i%3 != 0 {
				tip = header
			}
		}
		// The history, two fraud windows, and the ancestors of those and of two branches.
		const most = history + 2*int(window/time.Second) + 2 + 3*(chain.AncestorWindow+1)
		for _, p := range []*process{tr.process, full} {
			stored := 0
			must(0, p.store.Each(role.HeaderTable, func(uint64, []byte) error { stored++; return nil }))
			if stored > most {
				t.Errorf("%d slots are in the store", stored)
			}
		}
	})
}
