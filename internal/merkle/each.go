package merkle

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do for 0 to count-1, where a call works on about size bytes. It uses
// all cores if there is enough work to pay for waking them.
func Each(count, size int, do func(i int)) {
	const bytesPerTurn = 128 << 10
	perTurn := max(1, bytesPerTurn/size)
	var taken atomic.Int64
	work := func() {
		for {
			start := int(taken.Add(1)-1) * perTurn
			if start >= count {
				return
			}
			for i := start; i < min(start+perTurn, count); i++ {
				do(i)
			}
		}
	}
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), count/perTurn) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
}
