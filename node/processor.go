package node

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// Compute is the time that a node is charged for its work, on top of what the work takes.
// It is for virtual time, in which work takes none.
type Compute struct {
	// Decode is for one block, and Verify for one symbol.
	Decode, Verify time.Duration
	// Rebuild, unless it is 0, stands in for Decode if the block lacks base symbols.
	Rebuild time.Duration
}

// processor does one piece of work at a time.
type processor struct {
	Compute
	verifying atomic.Int32

	mu   sync.Mutex
	free time.Time
}

// charge returns once the processor has done so much more work.
func (n *core) charge(work time.Duration) {
	if work <= 0 {
		return
	}
	p := &n.processor
	p.mu.Lock()
	done := time.Now().Add(max(0, time.Until(p.free)) + work)
	p.free = done
	p.mu.Unlock()
	wait.Sleep(n.ctx, time.Until(done))
}

// verify charges for so many symbols, and then checks them.
func (n *core) verify(symbols int, check func() error) error {
	n.processor.verifying.Add(1)
	defer n.processor.verifying.Add(-1)
	n.charge(time.Duration(symbols) * n.processor.Verify)
	return check()
}

// verifying reports whether symbols have come that do not count yet.
func (n *core) verifying() bool { return n.processor.verifying.Load() > 0 }
