package node

import (
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
)

func TestAProducerNeverSignsASlotTwice(t *testing.T) {
	inWorld(t, false, func(w *world) {
		first, producer := w.producer(nil)
		header := w.sign(producer, 5, w.block("abc"), nil)
		first.kill()
		_, producer = w.producer(first.store)
		for _, slot := range []uint64{4, 5} {
			if _, err := producer.Sign(Proposal{Slot: slot, Root: w.block("xyz").Root()}); err == nil {
				t.Errorf("signed slot %d after slot 5", slot)
			}
		}
		if kept := producer.Headers(); len(kept) != 1 || kept[0].ID() != header.ID() {
			t.Errorf("kept %v", kept)
		}
	})
}

func TestARestartedFullNodeServesBlocksAndProofsWithTheProducerGone(t *testing.T) {
	inWorld(t, false, func(w *world) {
		gone, producer := w.producer(nil)
		full := w.full(nil)
		settle()
		w.publish(producer, 1, w.block("abc"), nil)
		w.publish(producer, 2, w.miscodedBlock(), nil)
		settle()
		gone.kill()
		full.kill()
		full = w.full(full.store)
		light := w.light(nil)
		time.Sleep(2 * window)
		w.expect(full, 1, "decoded ")
		w.expect(full, 2, "fraud incorrect-coding")
		w.expect(light, 1, "accepted ")
		w.expect(light, 2, "rejected incorrect-coding")
	})
}

func TestConstructorsRefuseWhatCannotWork(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, cfg := w.process(lightAt, nil)
		damaged := cfg
		damaged.Store = store.NewMemory()
		must(0, damaged.Store.Put(role.HeaderTable, 1, []byte("not a header")))
		for want, start := range map[string]func() error{
			"needs a Host":      func() error { _, err := NewFull(Config{}); return err },
			"the key":           func() error { _, err := NewProducer(cfg, keyAt(producerAt)); return err },
			"55":                func() error { _, err := NewLight(cfg, LightConfig{Samples: 55}); return err },
			"has no oracle":     func() error { _, err := NewOracle(cfg, keyAt(lightAt)); return err },
			"damaged: slot 1: ": func() error { _, err := NewLight(damaged, LightConfig{Samples: 1}); return err },
		} {
			if err := start(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	})
}

// FuzzStoredRecords starts nodes on a store with one true header and one arbitrary record.
func FuzzStoredRecords(f *testing.F) {
	tables := []string{role.HeaderTable, role.ProofTable, role.VerdictTable, role.DrawTable, role.BlockTable}
	for table := range tables {
		for _, value := range []string{"", "\x12\x02\x01\x7f", `[{"verdict":"accepted","slot":9,"missing":[-1]}]`, "null"} {
			f.Add(uint8(table), []byte(value))
		}
	}
	f.Fuzz(func(t *testing.T, table uint8, value []byte) {
		inWorld(t, false, func(w *world) {
			_, producer := w.producer(nil)
			header := w.sign(producer, 1, w.block("abc"), refuseAll)
			p, cfg := w.process(lightAt, nil)
			must(0, p.store.Put(role.HeaderTable, 1, header.Bytes()))
			must(0, p.store.Put(tables[int(table)%len(tables)], 1, value))
			if light, err := NewLight(cfg, LightConfig{Samples: 5}); err == nil {
				p.core = light.core
				light.SetPeers(Peers{Producer: infoAt(producerAt).Addrs})
			}
			other, cfg := w.process(fullAt, p.store)
			if full, err := NewFull(cfg); err == nil {
				other.core = full.core
			}
			time.Sleep(2 * window)
			// Only a stored verdict can say so: nobody serves this block.
			if said := strings.Join(append(p.said(1), other.said(1)...), ""); tables[int(table)%len(tables)] != role.VerdictTable &&
				(strings.Contains(said, "accepted") || strings.Contains(said, "decoded") && len(value) != w.chain.Scheme().Spec().Capacity()) {
				t.Errorf("the nodes said %q", said)
			}
		})
	})
}
