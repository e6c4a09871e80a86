// Package sha256x2 computes SHA-256 of two messages at once.
//
// Each round of a hash waits for the one before, so one message leaves half of a
// processor's SHA unit idle. On amd64 with the SHA extensions a kernel interleaves
// two. Elsewhere, and under the build tag purego, crypto/sha256 takes them in turn.
package sha256x2

//go:generate go run -C avo . -out ../kernel_amd64.s -pkg sha256x2
