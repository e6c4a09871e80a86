//go:build !linux

package engine

import "math"

func availableMemory() int64 { return math.MaxInt64 }

func preferHugePages(int64) []uintptr { return nil }

func faultIn([]uintptr) (stop func()) { return func() {} }
