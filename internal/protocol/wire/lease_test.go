package wire

import "testing"

func TestALeaseHoldsItsBuffersUntilItIsFreed(t *testing.T) {
	var memory Lease
	for _, size := range []int{0, 100, maxLease, maxLease + 1} {
		if got := len(memory.Take(size)); got != size {
			t.Errorf("asked for %d bytes and got %d", size, got)
		}
	}
	if len(memory.buffers) != 3 {
		t.Errorf("%d buffers are on loan, want 3", len(memory.buffers))
	}
	memory.Free()
	if len(memory.buffers) != 0 {
		t.Errorf("%d buffers were never given back", len(memory.buffers))
	}
}
