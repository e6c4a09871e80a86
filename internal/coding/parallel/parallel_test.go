package parallel

import (
	"sync/atomic"
	"testing"
)

func TestEachCallsEveryIndexOnce(t *testing.T) {
	for _, size := range []int{1, 20_000, 1 << 30} {
		for _, count := range []int{0, 1, 13, 1000} {
			calls := make([]atomic.Int32, count)
			Each(count, size, func(i int) { calls[i].Add(1) })
			for i := range calls {
				if n := calls[i].Load(); n != 1 {
					t.Fatalf("%d items of %d bytes: index %d was called %d times", count, size, i, n)
				}
			}
		}
	}
}
