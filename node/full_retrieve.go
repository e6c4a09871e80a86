package node

import (
	"math/bits"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// retrieve rebuilds a side chain's block from oracle nodes. It asks one, then twice
// as many each time: a few usually do, and yet it soon gets past those that are corrupt.
func (f *Full) retrieve(b *block) {
	members := f.connected(f.side.members)
	rand.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	// All waves together may wait for half the timeout.
	wait := f.timing.SampleTimeout / 2 / time.Duration(1+bits.Len(uint(len(members))))
	for size := 1; len(members) > 0 && !f.decodable(b); size *= 2 {
		wave := members[:min(size, len(members))]
		members = members[len(wave):]
		answered := make(chan struct{})
		f.spawn(func() {
			defer close(answered)
			var asking sync.WaitGroup
			for _, id := range wave {
				asking.Go(func() { f.pull(b, id) })
			}
			asking.Wait()
		})
		if !waitUntil(b.ctx, answered, wait) {
			return
		}
	}
}

// decodable peels indices alone, which is cheap beside a pass over the bytes.
func (f *Full) decodable(b *block) bool {
	return f.scheme.Peel(b.held(scheme.Symbols(f.scheme)), nil).State == scheme.Decoded
}
