//go:build unix && !openbsd

package engine

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"sync"
	"syscall"
)

// memoryUlimit is what the soft limits of ulimit -d and ulimit -v leave for use.
func memoryUlimit() uint64 {
	space := softLimit(syscall.RLIMIT_AS)
	if space < math.MaxInt64 {
		space -= min(space, reservedSpace())
	}
	return min(space, softLimit(syscall.RLIMIT_DATA))
}

// reservedSpace is the address space that the heap can never have. Go's runtime
// sets about 1.2 GB aside as it starts. It is 0 where there is no /proc to tell.
var reservedSpace = sync.OnceValue(func() uint64 {
	var pages uint64
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &pages)
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	size := pages * uint64(os.Getpagesize())
	return size - min(size, stats.Sys)
})
