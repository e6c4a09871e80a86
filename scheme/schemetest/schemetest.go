package schemetest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/text/catch"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var checks = []struct {
	name string
	run  func(*suite)
}{
	{"layers", (*suite).layers},
	{"variables", (*suite).variables},
	{"payloads", (*suite).payloads},
	{"ownership", (*suite).ownership},
	{"sizes", (*suite).sizes},
	{"binding", (*suite).binding},
	{"all or nothing", (*suite).allOrNothing},
	{"hostile input", (*suite).hostileInput},
	{"shortcuts", (*suite).shortcuts},
	{"rebatching", (*suite).rebatching},
	{"unservable", (*suite).unservable},
	{"threshold", (*suite).threshold},
	{"floor", (*suite).floor},
	{"erasures", (*suite).erasures},
	{"resuming", (*suite).resuming},
	{"faults", (*suite).faults},
	{"faults under erasures", (*suite).faultsUnderErasures},
	{"elimination", (*suite).elimination},
	{"altered proofs", (*suite).alteredProofs},
	{"impossible faults", (*suite).impossibleFaults},
	{"concurrent reads", (*suite).concurrentReads},
}

// Run checks every promise of package scheme, each in a subtest. Its random
// choices are seeded. It decodes a few hundred times, so give it small symbols,
// but a capacity of at least 8 bytes so that random payloads differ.
func Run(t *testing.T, s scheme.Scheme) {
	for _, check := range checks {
		t.Run(check.name, func(t *testing.T) { check.run(newSuite(t, s)) })
	}
}

// Check is Run outside a test. Its error names the first promise that is broken.
func Check(s scheme.Scheme) error {
	for _, check := range checks {
		if err := outcome(s, check.run); err != nil {
			return fmt.Errorf("%s: %w", check.name, err)
		}
	}
	return nil
}

func outcome(s scheme.Scheme, check func(*suite)) error {
	var v verdict
	var running sync.WaitGroup
	running.Go(func() {
		if panicked := catch.Panic(func() { check(newSuite(&v, s)) }); panicked != nil {
			v.Errorf("%w", panicked)
		}
	})
	running.Wait()
	return v.err
}

// reporter is what the suite needs of a test.
type reporter interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// verdict keeps the first complaint.
type verdict struct {
	once sync.Once
	err  error
}

func (*verdict) Helper() {}

func (v *verdict) Errorf(format string, args ...any) {
	v.once.Do(func() { v.err = fmt.Errorf(format, args...) })
}

func (v *verdict) Fatalf(format string, args ...any) {
	v.Errorf(format, args...)
	runtime.Goexit()
}

// suite is one check's scheme, with an honest block of a full, random payload.
type suite struct {
	reporter
	scheme  scheme.Scheme
	random  *rand.Rand
	total   int
	payload []byte
	block   scheme.Block
}

func newSuite(r reporter, s scheme.Scheme) *suite {
	c := &suite{reporter: r, scheme: s, random: rand.New(rand.NewPCG(1, 2)), total: scheme.Symbols(s)}
	c.payload = c.bytes(s.Spec().Capacity())
	c.block = c.build(c.payload)
	return c
}

func (c *suite) must(err error, doing string) {
	c.Helper()
	if err != nil {
		c.Fatalf("%s: %v", doing, err)
	}
}

func (c *suite) bytes(n int) []byte {
	random := make([]byte, n)
	for i := range random {
		random[i] = byte(c.random.Uint32())
	}
	return random
}

func (c *suite) build(payload []byte) scheme.Block {
	c.Helper()
	block, err := c.scheme.Build(payload)
	c.must(err, "Build")
	return block
}

func (c *suite) batch(source scheme.Source, symbols ...int) []byte {
	c.Helper()
	batch, err := source.Batch(symbols)
	c.must(err, "Batch")
	return batch
}

// pool returns a pool that was sent these symbols of a block.
func (c *suite) pool(block scheme.Block, symbols ...int) scheme.Pool {
	c.Helper()
	pool, err := c.scheme.NewPool(block.Root())
	c.must(err, "NewPool")
	c.send(block, pool, symbols)
	return pool
}

func (c *suite) send(from scheme.Source, to scheme.Pool, symbols []int) {
	c.Helper()
	if len(symbols) > 0 {
		c.must(to.Add(symbols, c.batch(from, symbols...)), "Add")
	}
}

// where lists the symbols that pass a test.
func (c *suite) where(test func(symbol int) bool) (symbols []int) {
	for symbol := range c.total {
		if test(symbol) {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

func (c *suite) all() []int { return c.where(func(int) bool { return true }) }

// pick returns up to count random numbers below n, ascending.
func (c *suite) pick(count, n int) []int {
	return slices.Sorted(slices.Values(c.random.Perm(n)[:min(count, n)]))
}

// probes returns the first and last data and parity symbol of each layer, and a few others.
func (c *suite) probes() []int {
	symbols := c.pick(6, c.total)
	for _, layer := range c.scheme.Layers() {
		for _, position := range []int{0, layer.K - 1, min(layer.K, layer.N-1), layer.N - 1} {
			symbols = append(symbols, layer.Offset+position)
		}
	}
	slices.Sort(symbols)
	return slices.Compact(symbols)
}

// set turns positions from an offset into a set of symbols.
func (c *suite) set(offset int, positions []int) []bool {
	set := make([]bool, c.total)
	for _, position := range positions {
		set[offset+position] = true
	}
	return set
}

// servable lists what a producer can send without revealing a hidden symbol.
func (c *suite) servable(hidden []bool) []int {
	unservable := c.scheme.Unservable(hidden)
	return c.where(func(symbol int) bool { return !unservable[symbol] })
}

// decode decodes a pool that was sent the served symbols, checks all that the
// result promises, and that Peel predicts it.
func (c *suite) decode(block scheme.Block, pool scheme.Pool, served []int, fault *scheme.Fault) scheme.Result {
	c.Helper()
	result, set := pool.Decode(), c.set(0, served)
	peeled := c.scheme.Peel(set, fault)
	if !slices.Equal(set, c.set(0, served)) {
		c.Fatalf("Peel changed its argument")
	}
	if peeled.State != result.State || peeled.Layer != result.Layer || !slices.Equal(peeled.Missing, result.Missing) {
		c.Fatalf("with fault %v and symbols %v, Decode gave %+v but Peel %+v", fault, served, result.Outcome, peeled)
	}
	switch {
	case result.State == scheme.Stalled:
		layers := c.scheme.Layers()
		if result.Layer < 1 || result.Layer > len(layers) || len(result.Missing) == 0 || !ascending(result.Missing, 0, layers[result.Layer-1].N) {
			c.Fatalf("stalled with %+v", result.Outcome)
		}
	case result.State == scheme.Decoded && fault == nil:
		if !bytes.Equal(result.Data, c.payload) {
			c.Fatalf("decoded another payload from symbols %v", served)
		}
		if !bytes.Equal(c.batch(pool, c.all()...), c.batch(block, c.all()...)) {
			c.Fatalf("a decoded pool serves other bytes than the block")
		}
	case result.State == scheme.Miscoded && fault != nil && result.Layer == fault.Layer:
		c.must(c.scheme.VerifyMiscoding(block.Root(), result.Proof), "the decoder's own proof")
		if len(result.Proof) > c.scheme.MaxProofSize() {
			c.Fatalf("a proof has %d bytes, but MaxProofSize is %d", len(result.Proof), c.scheme.MaxProofSize())
		}
	default:
		c.Fatalf("with fault %v, decoding ended in %+v", fault, result.Outcome)
	}
	return result
}

// decodeFrom is decode in a new pool.
func (c *suite) decodeFrom(block scheme.Block, served []int, fault *scheme.Fault) scheme.Result {
	c.Helper()
	return c.decode(block, c.pool(block, served...), served, fault)
}

// ascending reports whether values rise strictly, from first or more to below end.
func ascending(values []int, first, end int) bool {
	for _, value := range values {
		if value < first || value >= end {
			return false
		}
		first = value + 1
	}
	return true
}

// damaged returns copies of data that are cut, extended, or have one bit flipped.
func (c *suite) damaged(data []byte) [][]byte {
	const edge, spread = 8, 40 // headers sit at the start
	copies := [][]byte{nil, data[1:], data[:len(data)/2], data[:len(data)-1], append(slices.Clone(data), 0)}
	places := append(c.pick(spread, len(data)), len(data)-1)
	for place := range min(edge, len(data)) {
		places = append(places, place)
	}
	for _, place := range places {
		flipped := slices.Clone(data)
		flipped[place] ^= 1 << c.random.IntN(8)
		copies = append(copies, flipped)
	}
	return copies
}
