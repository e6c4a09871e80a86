package schemetest

import (
	"bytes"
	"math"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/scheme"
)

func (c *suite) payloads() {
	spec, full := c.scheme.Spec(), c.payload
	size := spec.SymbolCapacity()
	for _, length := range []int{0, 1, size, spec.Capacity() / 2, spec.Capacity() - 1, spec.Capacity()} {
		c.payload = make([]byte, spec.Capacity())
		copy(c.payload, full[:length])
		block := c.build(full[:length])
		if len(block.Root()) != c.scheme.RootSize() || !bytes.Equal(block.Root(), c.build(c.payload).Root()) {
			c.Fatalf("the root of %d bytes has the wrong length, or is not that of the padded payload", length)
		}
		pool := c.pool(block, c.all()...)
		for symbol := range spec.K {
			held := pool.Symbol(symbol)
			if len(held) != spec.SymbolSize || !bytes.Equal(scheme.Unframe(c.scheme, held), c.payload[symbol*size:][:size]) {
				c.Fatalf("symbol %d is not its part of a payload of %d bytes", symbol, length)
			}
		}
		if result := c.decode(block, pool, c.all(), nil); result.State != scheme.Decoded {
			c.Fatalf("all symbols of %d bytes end in %+v", length, result.Outcome)
		}
	}
	if _, err := c.scheme.Build(make([]byte, spec.Capacity()+1)); err == nil {
		c.Fatalf("Build took a payload above the capacity")
	}
}

func (c *suite) ownership() {
	want, payload := c.batch(c.block, c.all()...), slices.Clone(c.payload)
	block := c.build(payload)
	clear(payload)
	for _, source := range []scheme.Source{block, c.pool(c.block, c.all()...)} {
		clear(c.batch(source, c.all()...))
		clear(c.batch(source, 0))
		if !bytes.Equal(c.batch(source, c.all()...), want) {
			c.Fatalf("%T shares memory with a payload or a batch of the caller's", source)
		}
	}
}

func (c *suite) sizes() {
	singles := make([]int, c.total)
	for symbol := range singles {
		singles[symbol] = len(c.batch(c.block, symbol))
		if said := c.scheme.BatchSize([]int{symbol}); !c.block.Has(symbol) || said != singles[symbol] || said > c.scheme.MaxSampleSize() {
			c.Fatalf("symbol %d takes %d bytes; BatchSize says %d and MaxSampleSize %d", symbol, singles[symbol], said, c.scheme.MaxSampleSize())
		}
	}
	for _, count := range []int{2, 3, 10, c.total/3 + 1, c.total} {
		symbols, apart := c.pick(count, c.total), 0
		for _, symbol := range symbols {
			apart += singles[symbol]
		}
		if got, said := len(c.batch(c.block, symbols...)), c.scheme.BatchSize(symbols); got != said || got > apart {
			c.Fatalf("%v take %d bytes together and %d apart; BatchSize says %d", symbols, got, apart, said)
		}
	}
}

func (c *suite) binding() {
	other, probes := c.build(c.bytes(len(c.payload))), c.probes()
	for _, symbol := range probes {
		if c.pool(c.block).Add([]int{symbol}, c.batch(other, symbol)) == nil {
			c.Fatalf("symbol %d of another block verifies", symbol)
		}
		batch := c.batch(c.block, symbol)
		for _, claimed := range append(probes, min(symbol^1, c.total-1)) {
			// A code may repeat a symbol, and then the two batches can be one and the same.
			if !bytes.Equal(batch, c.batch(c.block, claimed)) && c.pool(c.block).Add([]int{claimed}, batch) == nil {
				c.Fatalf("symbol %d verifies as symbol %d", symbol, claimed)
			}
		}
	}
}

// allOrNothing also damages symbols that the pool holds, which it must not take on trust.
func (c *suite) allOrNothing() {
	for _, symbols := range [][]int{{0}, {c.total - 1}, c.probes()} {
		for _, earlier := range [][]int{nil, c.pick(2, c.total), symbols} {
			pool := c.pool(c.block, earlier...)
			held := c.where(pool.Has)
			for _, batch := range c.damaged(c.batch(c.block, symbols...)) {
				if pool.Add(symbols, batch) == nil {
					c.Fatalf("a pool with %v took a damaged batch of %v", earlier, symbols)
				}
				if now := c.where(pool.Has); !slices.Equal(now, held) {
					c.Fatalf("a refused batch took the pool from %v to %v", held, now)
				}
			}
			c.send(c.block, pool, symbols)
			if held = c.where(pool.Has); !bytes.Equal(c.batch(pool, held...), c.batch(c.block, held...)) {
				c.Fatalf("refused batches left a trace in what the pool serves")
			}
		}
	}
}

func (c *suite) hostileInput() {
	empty, full, one := c.pool(c.block), c.pool(c.block, c.all()...), c.batch(c.block, 0)
	lists := [][]int{{0, 0}, {1, 0}, {0, c.total}, append(c.all(), c.total-1)}
	for _, symbol := range []int{-1, c.total, math.MaxInt, math.MinInt} {
		if c.block.Has(symbol) || full.Has(symbol) || full.Symbol(symbol) != nil {
			c.Fatalf("symbol %d exists", symbol)
		}
		lists = append(lists, []int{symbol})
	}
	for _, list := range lists {
		_, fromBlock := c.block.Batch(list)
		_, fromPool := full.Batch(list)
		if fromBlock == nil || fromPool == nil {
			c.Fatalf("Batch took the list %v", list)
		}
		sized := make([]byte, max(0, c.scheme.BatchSize(list)))
		for _, batch := range [][]byte{nil, one, slices.Concat(one, one), c.batch(c.block, c.pick(2, min(2, c.total))...), sized} {
			if empty.Add(list, batch) == nil {
				c.Fatalf("Add took the list %v", list)
			}
		}
	}
	if empty.Add(nil, one) == nil {
		c.Fatalf("Add took bytes for no symbols")
	}
	if batch, err := c.block.Batch(nil); err == nil && (len(batch) != c.scheme.BatchSize(nil) || empty.Add(nil, batch) != nil) {
		c.Fatalf("Batch encodes no symbols in a way that BatchSize or Add does not know")
	}
	root := c.block.Root()
	for _, wrong := range [][]byte{nil, root[1:], slices.Concat(root, []byte{0})} {
		if _, err := c.scheme.NewPool(wrong); err == nil {
			c.Fatalf("NewPool took a root of %d bytes", len(wrong))
		}
	}
}

func (c *suite) rebatching() {
	pool := c.pool(c.block)
	for _, count := range []int{1, 3, c.total/4 + 1} {
		sent := c.pick(count, c.total)
		c.send(c.block, pool, sent)
		held := c.where(pool.Has)
		for symbol := range c.total {
			batch, err := pool.Batch([]int{symbol})
			has := pool.Has(symbol)
			if has != (err == nil) || has != (pool.Symbol(symbol) != nil) || !has && slices.Contains(sent, symbol) {
				c.Fatalf("after %v, Has(%d) is %t, at odds with Symbol or Batch (%v)", sent, symbol, has, err)
			}
			if has && !bytes.Equal(batch, c.batch(c.block, symbol)) {
				c.Fatalf("a pool and its block encode symbol %d differently", symbol)
			}
		}
		var some []int
		for _, i := range c.pick(len(held)/2+1, len(held)) {
			some = append(some, held[i])
		}
		c.send(pool, c.pool(c.block), some)
	}
}

// concurrentReads does its real work under the race detector.
func (c *suite) concurrentReads() {
	symbols := c.probes()
	want := c.batch(c.block, symbols...)
	block, partial, decoded := c.build(c.payload), c.pool(c.block, symbols...), c.pool(c.block, c.all()...)
	decoded.Decode()
	var readers sync.WaitGroup
	for range 4 {
		own := c.pool(c.block, c.all()...)
		readers.Go(func() {
			for _, source := range []scheme.Source{block, partial, decoded} {
				if got, err := source.Batch(symbols); err != nil || !bytes.Equal(got, want) || !source.Has(0) {
					c.Errorf("a concurrent Batch of %T differs: %v", source, err)
				}
			}
			rebuilt, err := c.scheme.Build(c.payload)
			if err != nil || !bytes.Equal(rebuilt.Root(), block.Root()) || !bytes.Equal(own.Decode().Data, c.payload) ||
				!bytes.Equal(partial.Symbol(0), decoded.Symbol(0)) {
				c.Errorf("a concurrent Build, Decode or Symbol differs: %v", err)
			}
			if c.scheme.Peel(c.set(0, c.all()), nil).State != scheme.Decoded || len(c.scheme.StoppingSet(1)) == 0 {
				c.Errorf("a concurrent Peel or StoppingSet differs")
			}
		})
	}
	readers.Wait()
}
