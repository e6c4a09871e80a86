package peerdas

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
)

// With -cpu 1, these give the times for compute.verify, verify_cell and rebuild_blob.

func BenchmarkVerifyColumn(b *testing.B) {
	setUp()
	for _, count := range []int{1, 21, 256} {
		b.Run(fmt.Sprint(count, " cells"), func(b *testing.B) {
			s, symbols := holding(count), []int{70}
			block := get(s.Build(blobs.Payload(count, 0)))
			batch := get(block.Batch(symbols))
			for b.Loop() {
				must(s.VerifyBatch(block.Root(), symbols, batch))
			}
		})
	}
}

func BenchmarkRebuildBlob(b *testing.B) {
	setUp()
	s := holding(1)
	part := *get(s.Build(blobs.Payload(1, 0))).(*block)
	for _, index := range sets.Upto(dataColumns) {
		part.columns[index] = nil
	}
	for b.Loop() {
		s.rebuild(&part)
	}
}
