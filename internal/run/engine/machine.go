package engine

import (
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// MachineMemory is the memory that this process may use, in bytes: the least of
// the machine's, the limits of its cgroup and those above it, and its ulimits.
func MachineMemory() int64 {
	most := min(memoryUlimit(), math.MaxInt64)
	if total := memory.TotalMemory(); total > 0 {
		most = min(most, total)
	}
	if limit, err := memlimit.FromCgroup(); err == nil {
		most = min(most, limit)
	}
	return int64(most)
}
