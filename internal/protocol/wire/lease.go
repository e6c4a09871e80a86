package wire

import (
	"sync"

	pool "github.com/libp2p/go-buffer-pool"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// maxLease bounds what is borrowed: the pool rounds sizes up to a power of two.
const maxLease = 1 << 20

// Lease borrows buffers from a pool. Samples are most of what a network allocates, and last
// only a round trip. A lease that is never freed costs no more than memory of its own would.
type Lease struct {
	mu      sync.Mutex
	buffers [][]byte
}

// Free gives the buffers back. Nothing may read them any more. A nil lease has none.
func (l *Lease) Free() {
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, buffer := range l.buffers {
		pool.Put(buffer)
	}
	l.buffers = nil
}

// Take returns a buffer that may hold old bytes. A nil lease gives one to keep.
func (l *Lease) Take(size int) []byte {
	if l == nil || size > maxLease {
		return make([]byte, size)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.buffers = append(l.buffers, pool.Get(size))
	return l.buffers[len(l.buffers)-1]
}

// Batch encodes symbols into borrowed memory, if the source can.
func (l *Lease) Batch(s scheme.Scheme, source scheme.Source, symbols []int) ([]byte, error) {
	room := len(symbols) * s.MaxSampleSize()
	if appender, ok := source.(scheme.BatchAppender); ok && l != nil && room <= maxLease {
		return appender.AppendBatch(l.Take(room)[:0], symbols)
	}
	return source.Batch(symbols)
}
