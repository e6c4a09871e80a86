//go:build !purego

package sha256x2

import "github.com/klauspost/cpuid/v2"

var interleaved = cpuid.CPU.Supports(cpuid.SHA, cpuid.AVX)

// blocks compresses size bytes, a positive number of whole blocks, into each state.
//
//go:noescape
func blocks(sa, sb *state, a, b *byte, size int)

// xorBlocks is blocks that first sets each block of a to ax^ay, and then that of b to bx^by.
//
//go:noescape
func xorBlocks(sa, sb *state, a, ax, ay, b, bx, by *byte, size int)
