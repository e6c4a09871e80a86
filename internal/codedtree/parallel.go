package codedtree

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// parallelBytes is the least work that repays waking other cores.
const parallelBytes = 512 << 10

// inParallel calls do on ranges that cover n items of a size, on all cores.
func inParallel(n, size int, do func(from, to int)) {
	share := max(1, parallelBytes/2/size)
	var next atomic.Int64
	work := func() {
		for {
			from := int(next.Add(int64(share))) - share
			if from >= n {
				return
			}
			do(from, min(from+share, n))
		}
	}
	var wg sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n/share) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
}

// newSymbols returns n symbols that hold content, then zeros.
func newSymbols(n, size int, content []byte) [][]byte {
	symbols := make([][]byte, n)
	inParallel(n, size, func(from, to int) {
		part := content[min(from*size, len(content)):]
		slab := make([]byte, (to-from)*size)
		copy(slab, part)
		for i := from; i < to; i++ {
			symbols[i], slab = slab[:size:size], slab[size:]
		}
	})
	return symbols
}

// join concatenates symbols of one size.
func join(symbols [][]byte) []byte {
	size := len(symbols[0])
	joined := make([]byte, len(symbols)*size)
	inParallel(len(symbols), size, func(from, to int) {
		for i := from; i < to; i++ {
			copy(joined[i*size:], symbols[i])
		}
	})
	return joined
}
