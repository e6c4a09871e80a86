package schemetest

import (
	"bytes"
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// shortcuts holds the optional interfaces to the methods that they stand in for.
func (c *suite) shortcuts() {
	other := c.build(c.bytes(len(c.payload)))
	for _, symbols := range [][]int{c.all(), {0}, {c.total - 1}, c.probes()} {
		good := c.batch(c.block, symbols...)
		for _, batch := range append(c.damaged(good), c.batch(other, symbols...), good) {
			c.verifierAgrees(symbols, batch)
		}
		for _, list := range [][]int{nil, {1, 0}, {-1}, {c.total}, {c.total / 2}} {
			c.verifierAgrees(list, good)
		}
		if appender, ok := c.block.(scheme.BatchAppender); ok {
			for _, to := range [][]byte{nil, c.bytes(3), c.bytes(len(good) + 3)[:3]} {
				want := slices.Concat(to, good)
				if got, err := appender.AppendBatch(to, symbols); err != nil || !bytes.Equal(got, want) {
					c.Fatalf("AppendBatch of %v differs from Batch: %v", symbols, err)
				}
			}
		}
	}
}

func (c *suite) verifierAgrees(symbols []int, batch []byte) {
	if verifier, ok := c.scheme.(scheme.BatchVerifier); ok {
		verified, added := verifier.VerifyBatch(c.block.Root(), symbols, batch), c.pool(c.block).Add(symbols, batch)
		if (verified == nil) != (added == nil) {
			c.Fatalf("for %v, VerifyBatch gives %v and Add %v", symbols, verified, added)
		}
	}
}
