//go:build (amd64 || arm64) && !purego

package prefetch

import "unsafe"

// lines asks for each cache line of so many bytes, or for none at nil.
//
//go:noescape
func lines(p unsafe.Pointer, size uintptr)
