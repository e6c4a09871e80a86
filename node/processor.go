package node

import (
	"sync"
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

func (n *core) chargeVerifying(symbols int) { n.charge(time.Duration(symbols) * n.processor.Verify) }
