package node

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestALightNodeAcceptsOnlyAfterTheFraudWindow(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, light := w.full(nil), w.light(nil)
		settle()
		w.publish(producer, 1, w.block("abc"), nil)
		time.Sleep(window - time.Millisecond)
		w.expect(full, 1, "decoded ")
		w.expect(light, 1)
		settle()
		w.expect(light, 1, "accepted ")
		// The SHA-256 of "abc".
		if digest := full.of(Judged, 1)[0].SHA256; !strings.HasPrefix(digest, "ba7816bf8f01cfea") {
			t.Errorf("decoded %s", digest)
		}
	})
}

// The draw comes from crypto/rand, so a second one would differ.
func TestALightNodeKeepsItsDrawThroughRetriesAndRestarts(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		light := w.light(nil)
		settle()
		var mu sync.Mutex
		var draws [][]int
		w.publish(producer, 1, w.block("abc"), func(_ context.Context, r Request) (Reply, error) {
			mu.Lock()
			defer mu.Unlock()
			if !r.Full {
				draws = append(draws, r.Symbols)
			}
			return Reply{}, errors.New("try again")
		})
		time.Sleep(timeout / 2)
		light.kill()
		mu.Lock()
		before := len(draws)
		mu.Unlock()
		light = w.light(light.store)
		time.Sleep(2 * timeout)

		w.expect(light, 1, "rejected withheld")
		mu.Lock()
		defer mu.Unlock()
		if distinct := slices.CompactFunc(slices.Clone(draws), slices.Equal); before < 2 || len(draws) <= before || len(distinct) != 1 {
			t.Errorf("%d requests before the restart, and in all %v", before, draws)
		}
	})
}

func TestARejectionIsForGoodAndSurvivesARestart(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, light := w.full(nil), w.light(nil)
		settle()
		block := w.block("abc")
		header := w.publish(producer, 1, block, refuseAll)
		time.Sleep(timeout + time.Second)
		producer.Serve(header, NewServer(w.chain.Scheme(), block))
		light.kill()
		again := w.light(light.store)
		time.Sleep(3 * window)

		w.expect(full, 1, "stalled ", "decoded ")
		w.expect(again, 1, "rejected withheld")
		if first, second := light.of(Judged, 1)[0], again.of(Judged, 1)[0]; !first.At.Equal(second.At) {
			t.Errorf("rejected at %v, but after the restart at %v", first.At, second.At)
		}
	})
}

func (w *world) evidence(block scheme.Block) []byte {
	all := make([]int, scheme.Symbols(w.chain.Scheme()))
	for i := range all {
		all[i] = i
	}
	pool := must(w.chain.Scheme().NewPool(block.Root()))
	must(0, pool.Add(all, must(block.Batch(all))))
	return pool.Decode().Proof
}

func TestAProofOverridesAnAcceptanceWheneverItComes(t *testing.T) {
	for name, laterSlots := range map[string]uint64{"in the history": 0, "long forgotten": 40} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, false, func(w *world) {
				_, producer := w.producer(nil)
				light := w.light(nil) // and no full node
				block := w.miscodedBlock()
				header := w.publish(producer, 1, block, nil)
				time.Sleep(2 * window)
				for slot := range laterSlots {
					w.publish(producer, 2+slot, w.block("abc"), nil)
					time.Sleep(time.Second)
				}
				w.expect(light, 1, "accepted ")
				proof := fraudproof.NewIncorrectCoding(header, w.evidence(block)).Bytes()
				w.exchange(w.stranger(lightAt), lightAt, wire.Tell, frame(&wire.Item{Kind: &wire.Item_Proof{Proof: proof}}))
				w.expect(light, 1, "accepted ", "rejected incorrect-coding")
			})
		})
	}
}

// Peers no longer serve those blocks, and sampling them would be a false alarm.
func TestARestartedNodePassesOverSlotsThatLeftTheHistory(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		light := w.light(nil)
		settle()
		const last = 50
		for slot := uint64(1); slot <= last; slot++ {
			w.publish(producer, slot, w.block("abc"), nil)
			time.Sleep(time.Second)
			if slot == 1 {
				light.kill()
			}
		}
		light = w.light(light.store)
		time.Sleep(2 * window)
		for slot := uint64(1); slot <= last; slot++ {
			if slot > last-history {
				w.expect(light, slot, "accepted ")
			} else {
				w.expect(light, slot)
			}
		}
	})
}

func TestRetentionIsBounded(t *testing.T) {
	inWorld(t, false, func(w *world) {
		first, producer := w.producer(nil)
		full, light := w.full(nil), w.light(nil)
		settle()
		const last = 100
		var ids []chain.Hash
		for slot := uint64(1); slot <= last; slot++ {
			ids = append(ids, w.publish(producer, slot, w.block("abc"), nil).ID())
			time.Sleep(time.Second)
		}
		// The history, and as many slots again as two fraud windows last.
		const most = history + 2*int(window/time.Second) + 2
		stranger := w.stranger(fullAt)
		for at, p := range map[int]*process{producerAt: first, fullAt: full, lightAt: light} {
			stored := 0
			must(0, p.store.Each(role.HeaderTable, func(uint64, []byte) error { stored++; return nil }))
			must(0, stranger.Connect(w.Context(), *host.InfoFromHost(p.host)))
			items := bytes.NewReader(w.exchange(stranger, at, wire.Sync, frame(&wire.Inventory{})))
			kept := 0
			for ; items.Len() > 0; kept++ {
				must(wire.Read(items, &wire.Item{}, items.Len()))
			}
			if kept != history || stored < history || stored > most {
				t.Errorf("%d slots in the history, %d in the store", kept, stored)
			}
		}
		blocks, servers := 0, 0
		for _, id := range ids {
			if len(w.exchange(stranger, fullAt, wire.Fetch, frame(&wire.Symbols{Block: id[:], Numbers: []uint32{0}}))) > 0 {
				blocks++
			}
			if producer.Server(id) != nil {
				servers++
			}
		}
		if min(blocks, servers) < history || max(blocks, servers) > most {
			t.Errorf("%d blocks and %d servers are held", blocks, servers)
		}
	})
}

// failingStore has a full disk for one table.
type failingStore struct {
	*store.Memory
	table string
}

var errDiskFull = errors.New("disk full")

func (s failingStore) Put(table string, slot uint64, value []byte) error {
	if table == s.table {
		return errDiskFull
	}
	return s.Memory.Put(table, slot, value)
}

func TestALightNodeThatCannotStoreItsDrawStopsWithoutSampling(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		p, cfg := w.process(lightAt, nil)
		cfg.Store = failingStore{p.store, role.DrawTable}
		light := must(NewLight(cfg, LightConfig{Samples: 5}))
		w.publish(producer, 1, w.block("abc"), func(context.Context, Request) (Reply, error) {
			t.Error("it sampled")
			return Reply{}, nil
		})
		light.SetPeers(Peers{Producer: infoAt(producerAt).Addrs})
		<-light.Done()
		if err := light.Close(); !errors.Is(err, errDiskFull) {
			t.Errorf("got %v", err)
		}
		w.expect(p, 1)
	})
}
