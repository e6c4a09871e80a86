// Package parallel spreads work on symbols over all cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// MinBytes is the least work that repays waking other cores.
const MinBytes = 512 << 10

// Ranges calls do on ranges that cover count items of about size bytes, lowest first.
func Ranges(count, size int, do func(from, to int)) {
	share := max(1, MinBytes/2/size)
	var next atomic.Int64
	work := func() {
		for {
			from := int(next.Add(int64(share))) - share
			if from >= count {
				return
			}
			do(from, min(from+share, count))
		}
	}
	var wg sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), count/share) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
}

// Pairs is Ranges for work that takes two items at once: only the last range can be odd.
func Pairs(count, size int, do func(from, to int)) {
	Ranges((count+1)/2, 2*size, func(from, to int) { do(2*from, min(2*to, count)) })
}

// Each calls do for 0 to count-1, where a call works on about size bytes.
func Each(count, size int, do func(i int)) {
	Ranges(count, size, func(from, to int) {
		for i := from; i < to; i++ {
			do(i)
		}
	})
}

// Join concatenates count symbols of one size.
func Join(count, size int, symbol func(i int) []byte) []byte {
	joined := make([]byte, count*size)
	Each(count, size, func(i int) { copy(joined[i*size:], symbol(i)) })
	return joined
}
