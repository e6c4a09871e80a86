package transfer

import (
	"crypto/ed25519"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Spend is a record with the owner of the coin that it spends.
type Spend struct {
	Index  uint32
	Record *Record
	Owner  ed25519.PublicKey
}

// FirstForged returns the first spend that its owner did not sign. It uses all cores.
func FirstForged(genesis chain.Hash, spends []Spend) (Spend, bool) {
	i := firstFailure(len(spends), func(i int) bool { return spends[i].Record.SignedBy(genesis, spends[i].Owner) })
	if i == len(spends) {
		return Spend{}, false
	}
	return spends[i], true
}

// firstFailure calls try on all cores and returns the least i below n for which it
// failed, or n. Indices are handed out in order, so none below a failure is skipped.
func firstFailure(n int, try func(i int) bool) int {
	var (
		next    atomic.Int64
		failed  atomic.Bool
		workers sync.WaitGroup
	)
	failures := slices.Repeat([]int{n}, runtime.GOMAXPROCS(0))
	for worker := range min(n, len(failures)) {
		workers.Go(func() {
			for !failed.Load() {
				i := int(next.Add(1) - 1)
				if i >= n {
					return
				}
				if !try(i) {
					failures[worker] = i
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	return slices.Min(failures)
}
