//go:build !amd64 || purego

package sha256x2

var interleaved = false

const noKernel = "sha256x2: this build has no kernel"

func blocks(_, _ *state, _, _ *byte, _ int) { panic(noKernel) }

func xorBlocks(_, _ *state, _, _, _, _, _, _ *byte, _ int) { panic(noKernel) }
