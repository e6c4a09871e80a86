package pcmt_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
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

// smallShapes has every variant, lengths that are no powers of two, layers whose
// k do not divide each other, and a tree of one layer.
var smallShapes = []pcmt.Params{
	{K: 8, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 64},
	{K: 32, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 5},
	{K: 12, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 32, Variant: pcmt.Unpruned},
	{K: 10, Rate: 0.4, Q: 5, Layers: 1, SymbolSize: 7, Variant: pcmt.Unpruned},
	{K: 6, Rate: 1.0 / 3, Q: 6, Layers: 2, SymbolSize: 9, Variant: pcmt.Naive},
	{K: 18, Rate: 0.5, Q: 3, Layers: 2, SymbolSize: 20},
	{K: 27, Rate: 0.75, Q: 4, Layers: 3, SymbolSize: 3},
	{K: 4, Rate: 0.25, Q: 8, Layers: 3, SymbolSize: 40},
}

// fixture is a shape with a full random payload.
type fixture struct {
	scheme.Scheme
	params  pcmt.Params
	payload []byte
	rng     *rand.Rand
}

func newFixture(tb testing.TB, p pcmt.Params) fixture {
	tb.Helper()
	return fixture{newShape(tb, p).Scheme(), p, randomBytes(1, p.K*p.SymbolSize), newRand(1)}
}

func forShapes(t *testing.T, shapes []pcmt.Params, test func(*testing.T, fixture)) {
	for _, p := range shapes {
		t.Run(fmt.Sprint(p), func(t *testing.T) { test(t, newFixture(t, p)) })
	}
}

func (f fixture) faults() []scheme.Fault {
	var faults []scheme.Fault
	for j, layer := range f.Layers() {
		for position := range layer.Variables {
			faults = append(faults, scheme.Fault{Layer: j + 1, Position: position})
		}
	}
	return faults
}

// hide returns the set of some positions of one layer.
func (f fixture) hide(layer int, positions ...int) []bool {
	hidden := make([]bool, scheme.Symbols(f))
	for _, position := range positions {
		hidden[f.Layers()[layer-1].Offset+position] = true
	}
	return hidden
}

// randomSet holds each symbol with the given odds.
func (f fixture) randomSet(odds float64) []bool {
	set := make([]bool, scheme.Symbols(f))
	for i := range set {
		set[i] = f.rng.Float64() < odds
	}
	return set
}

// serve returns what a producer can send without revealing a hidden symbol.
func (f fixture) serve(hidden []bool) []bool {
	served := f.Unservable(hidden)
	for i := range served {
		served[i] = !served[i]
	}
	return served
}

func members(set []bool) []int {
	var symbols []int
	for symbol, ok := range set {
		if ok {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

// receive returns a new pool that was sent one batch.
func (f fixture) receive(tb testing.TB, root []byte, symbols []int, batch []byte) scheme.Pool {
	tb.Helper()
	pool := must(f.NewPool(root))
	if err := pool.Add(symbols, batch); err != nil {
		tb.Fatalf("adding %v: %v", symbols, err)
	}
	return pool
}

func (f fixture) decode(tb testing.TB, block scheme.Block, served []bool) scheme.Result {
	tb.Helper()
	symbols := members(served)
	return f.receive(tb, block.Root(), symbols, must(block.Batch(symbols))).Decode()
}

// expect checks how decoding ended, and that the payload or proof backs it.
func (f fixture) expect(tb testing.TB, root []byte, got scheme.Result, want scheme.Outcome) {
	tb.Helper()
	if !reflect.DeepEqual(got.Outcome, want) {
		tb.Fatalf("decoding ended in %+v, want %+v", got.Outcome, want)
	}
	if got.State == scheme.Decoded && !bytes.Equal(got.Data, f.payload) {
		tb.Fatal("decoding gave a wrong payload")
	}
	if got.State != scheme.Miscoded {
		return
	}
	if err := f.VerifyMiscoding(root, got.Proof); err != nil || len(got.Proof) > f.MaxProofSize() {
		tb.Fatalf("the proof has %d of at most %d bytes and verifies with %v", len(got.Proof), f.MaxProofSize(), err)
	}
}

var decoded = scheme.Outcome{State: scheme.Decoded}

// subsets yields every set of size numbers below n. It reuses the slice.
func subsets(n, size int, yield func([]int)) {
	var grow func(set []int, from int)
	grow = func(set []int, from int) {
		if len(set) == size {
			yield(set)
			return
		}
		for next := from; next < n; next++ {
			grow(append(set, next), next+1)
		}
	}
	grow(make([]int, 0, size), 0)
}
