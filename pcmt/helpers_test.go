package pcmt_test

import (
	"math/rand/v2"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
)

// The shapes of the paper's numerical table.
var (
	t1 = pcmt.Params{K: 512, Rate: 0.5, Q: 4, Layers: 6, SymbolSize: 20_000}
	t3 = pcmt.Params{K: 4096, Rate: 0.5, Q: 4, Layers: 9, SymbolSize: 20_000}
)

func withSymbolSize(p pcmt.Params, size int) pcmt.Params {
	p.SymbolSize = size
	return p
}

// must unwraps results whose errors would be a fault in the test itself.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newShape(tb testing.TB, p pcmt.Params) *pcmt.Shape {
	tb.Helper()
	shape, err := pcmt.NewShape(p)
	if err != nil {
		tb.Fatalf("%+v: %v", p, err)
	}
	return shape
}

func randomBytes(seed byte, n int) []byte {
	out := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(out)
	return out
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }
