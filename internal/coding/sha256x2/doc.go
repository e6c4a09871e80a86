// Package sha256x2 computes SHA-256 of two messages at once.
//
// Each round of a hash waits for the one before, so one message leaves half of a
// processor's SHA unit idle. On amd64 with the SHA extensions a kernel interleaves
// two. Elsewhere, and under the build tag purego, crypto/sha256 takes them in turn.
//
// The kernel is our own: hashtree takes only messages of 64 bytes, and sha256-simd hashes several only
// through a server for AVX-512. Ours also does a variable's last XOR, which hides the wait for memory.
// After a change to its generator, run go generate here.
package sha256x2

//go:generate go run -C avo . -out ../kernel_amd64.s -pkg sha256x2
