//go:build unix

package engine

import (
	"math"
	"syscall"
)

// openFileLimit is the soft limit, which Go has already raised to the hard one.
func openFileLimit() int { return int(min(softLimit(syscall.RLIMIT_NOFILE), math.MaxInt32)) }

func softLimit(resource int) uint64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return math.MaxUint64
	}
	return uint64(limit.Cur) //nolint:unconvert // it is signed on FreeBSD
}
