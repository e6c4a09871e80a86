// Package prefetch has the processor load memory that will soon be needed, without waiting for it.
//
// A large simulation follows pointers through gigabytes, and would spend most of its time waiting
// for one after another. Nothing here changes a result, and any pointer will do, nil too.
package prefetch

import "unsafe"

// Value loads all of one.
func Value[T any](p *T) { lines(unsafe.Pointer(p), unsafe.Sizeof(*p)) }

// Start loads the first few elements of a slice, or the room for them.
func Start[T any](s []T) {
	const bytes = 64
	lines(unsafe.Pointer(unsafe.SliceData(s)), bytes)
}
