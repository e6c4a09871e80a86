package transfer

import (
	"crypto/ed25519"
	"slices"
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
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

// firstFailure calls try on all cores and returns the least i below n for which it failed, or n.
func firstFailure(n int, try func(i int) bool) int {
	failed := make([]bool, n+1)
	failed[n] = true
	// Nothing above a known failure needs trying.
	var known atomic.Int64
	known.Store(int64(n))
	parallel.Each(n, parallel.MinBytes, func(i int) {
		if int64(i) < known.Load() && !try(i) {
			failed[i] = true
			known.Store(int64(i))
		}
	})
	return slices.Index(failed, true)
}
