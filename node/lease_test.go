package node

import "testing"

func TestLeasesLastUntilTheLastHolderIsDone(t *testing.T) {
	var memory bufferLease
	first, second := memory.hold(), memory.hold()
	for _, size := range []int{0, 100, maxLease, maxLease + 1} {
		if got := len(memory.take(size)); got != size {
			t.Errorf("asked for %d bytes and got %d", size, got)
		}
	}
	first()
	if len(memory.buffers) != 3 {
		t.Errorf("%d buffers are on loan while a holder is left, want 3", len(memory.buffers))
	}
	second()
	if len(memory.buffers) != 0 {
		t.Errorf("%d buffers were never given back", len(memory.buffers))
	}
}
