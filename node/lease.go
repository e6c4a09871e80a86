package node

import (
	"sync"

	pool "github.com/libp2p/go-buffer-pool"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// maxLease bounds what is borrowed: the pool rounds sizes up to a power of two.
const maxLease = 1 << 20

// bufferLease borrows buffers from a pool, and gives them back when its last holder is
// done. Samples are most of what a network allocates, and last only a round trip.
type bufferLease struct {
	mu      sync.Mutex
	holders int
	buffers [][]byte
}

// hold keeps the buffers valid until release is called. Only the first caller may be no holder yet.
func (l *bufferLease) hold() (release func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.holders++
	return l.release
}

func (l *bufferLease) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.holders--; l.holders == 0 {
		for _, buffer := range l.buffers {
			pool.Put(buffer)
		}
		l.buffers = nil
	}
}

// take returns a buffer that may hold old bytes. A nil lease gives one to keep.
func (l *bufferLease) take(size int) []byte {
	if l == nil || size > maxLease {
		return make([]byte, size)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.buffers = append(l.buffers, pool.Get(size))
	return l.buffers[len(l.buffers)-1]
}

// batch encodes symbols into borrowed memory, if the source can.
func (l *bufferLease) batch(s scheme.Scheme, source scheme.Source, symbols []int) ([]byte, error) {
	room := len(symbols) * s.MaxSampleSize()
	if appender, ok := source.(scheme.BatchAppender); ok && room <= maxLease {
		return appender.AppendBatch(l.take(room)[:0], symbols)
	}
	return source.Batch(symbols)
}
