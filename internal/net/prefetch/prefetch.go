// Package prefetch has the processor load memory that will soon be needed, without waiting for it.
//
// A large simulation follows pointers through gigabytes, and would spend most of its time waiting
// for one after another. Nothing here changes a result, and any pointer will do, nil too.
package prefetch

import "unsafe"

// Value loads all of one.
func Value[T any](p *T) { lines(unsafe.Pointer(p), unsafe.Sizeof(*p)) }

// End loads the last element of a slice, if it has any.
func End[T any](s []T) {
	if len(s) > 0 {
		Value(&s[len(s)-1])
	}
}

// Start loads the first few elements of a slice, or the room for them.
func Start[T any](s []T) {
	const bytes = 48
	lines(unsafe.Pointer(unsafe.SliceData(s)), bytes)
}
