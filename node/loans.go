package node

import (
	"sync"

	pool "github.com/libp2p/go-buffer-pool"
)

// maxLoan bounds what is borrowed: the pool rounds sizes up to a power of two.
const maxLoan = 1 << 20

// loans borrows buffers from a pool, and gives them back when its last holder is
// done. Samples are most of what a network allocates, and last only a round trip.
type loans struct {
	mu      sync.Mutex
	holders int
	buffers [][]byte
}

// hold keeps the buffers valid until release is called. Only the first caller may be no holder yet.
func (l *loans) hold() (release func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.holders++
	return l.release
}

func (l *loans) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.holders--; l.holders == 0 {
		for _, buffer := range l.buffers {
			pool.Put(buffer)
		}
		l.buffers = nil
	}
}

// take returns a buffer that may hold old bytes. Nil loans give one to keep.
func (l *loans) take(size int) []byte {
	if l == nil || size > maxLoan {
		return make([]byte, size)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.buffers = append(l.buffers, pool.Get(size))
	return l.buffers[len(l.buffers)-1]
}
