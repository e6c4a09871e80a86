//go:build !unix || openbsd

package engine

import "math"

func memoryUlimit() uint64 { return math.MaxUint64 }
