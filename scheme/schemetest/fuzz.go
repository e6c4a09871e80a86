package schemetest

import (
	"bytes"
	"testing"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// FuzzBatch checks that a pool takes no batch but the block's own. A symbol
// number is one fuzzed byte, so the scheme should have fewer than 256 symbols.
func FuzzBatch(f *testing.F, s scheme.Scheme) {
	seeds := newSuite(f, s)
	for _, symbols := range [][]int{{0}, {seeds.total - 1}, seeds.probes(), seeds.all()} {
		list := make([]byte, len(symbols))
		for i, symbol := range symbols {
			list[i] = byte(symbol)
		}
		f.Add(list, seeds.batch(seeds.block, symbols...))
	}
	f.Fuzz(func(t *testing.T, list, batch []byte) {
		c := *seeds
		c.reporter = t
		symbols := make([]int, len(list))
		for i, symbol := range list {
			symbols[i] = int(symbol)
		}
		c.verifierAgrees(symbols, batch)
		pool := c.pool(c.block)
		if err := pool.Add(symbols, batch); err != nil {
			if held := c.where(pool.Has); held != nil {
				t.Fatalf("a refused batch left %v", held)
			}
		} else if !bytes.Equal(batch, c.batch(c.block, symbols...)) {
			t.Fatalf("a forged batch of %v verifies", symbols)
		}
	})
}

// FuzzProof checks that nothing convicts an honest block, and that no proof
// against a miscoded one panics or exceeds its bound.
func FuzzProof(f *testing.F, s scheme.Scheme) {
	c := newSuite(f, s)
	var miscoded [][]byte
	for _, fault := range c.someFaults(1) {
		block := c.miscode(fault)
		miscoded = append(miscoded, block.Root())
		f.Add(c.decodeFrom(block, c.all(), &fault).Proof)
	}
	f.Add([]byte{})
	f.Fuzz(func(t *testing.T, proof []byte) {
		if s.VerifyMiscoding(c.block.Root(), proof) == nil {
			t.Fatal("the proof convicts an honest block")
		}
		for _, root := range miscoded {
			if s.VerifyMiscoding(root, proof) == nil && len(proof) > s.MaxProofSize() {
				t.Fatalf("a proof of %d bytes holds, above the bound of %d", len(proof), s.MaxProofSize())
			}
		}
	})
}
