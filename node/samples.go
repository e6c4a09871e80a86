package node

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// samples collects one draw from whoever serves it.
type samples struct {
	block    chain.Hash
	root     []byte
	scheme   scheme.Scheme
	verifier scheme.BatchVerifier // may be nil
	complete chan struct{}
	// requests counts those under way.
	requests atomic.Int32
	// memory holds the replies, which the pool points into.
	memory bufferLease

	mu   sync.Mutex
	pool scheme.Pool // nil until it is needed
	// unpooled are verified replies that no full node has asked for yet. Most never do.
	unpooled []Reply
	missing  []int
	bytes    int
	wanted   int
	struckAt time.Time
}

func newSamples(s scheme.Scheme, header *chain.Header, positions []int) *samples {
	verifier, _ := s.(scheme.BatchVerifier)
	return &samples{
		block: header.ID(), root: header.Root(), scheme: s, verifier: verifier, missing: positions, wanted: len(positions),
		complete: make(chan struct{}),
	}
}

func (c *samples) add(symbols []int, batch []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.missing) == 0 {
		return nil
	}
	if err := c.keep(symbols, batch); err != nil {
		return err
	}
	c.strike(symbols)
	return nil
}

// strike takes symbols off the missing, and reports whether any was among them.
func (c *samples) strike(symbols []int) bool {
	before := len(c.missing)
	c.missing = slices.DeleteFunc(slices.Clone(c.missing), func(symbol int) bool {
		_, served := slices.BinarySearch(symbols, symbol)
		return served
	})
	if len(c.missing) == before {
		return false
	}
	c.struckAt = time.Now()
	return true
}

// verify checks a batch that nobody will be offered.
func (c *samples) verify(symbols []int, batch []byte) error {
	if c.verifier != nil {
		return c.verifier.VerifyBatch(c.root, symbols, batch)
	}
	pool, err := c.scheme.NewPool(c.root)
	if err != nil {
		return err
	}
	return pool.Add(symbols, batch)
}

// note takes the verified samples of one group. They count as one reply, from wherever and however often they came.
func (c *samples) note(symbols []int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.strike(symbols) {
		c.count(wire.SampleReplySize(c.scheme, symbols))
	}
}

func (c *samples) keep(symbols []int, batch []byte) error {
	if c.verifier == nil {
		return c.addToPool(symbols, batch)
	}
	err := c.verifier.VerifyBatch(c.root, symbols, batch)
	if err == nil {
		c.unpooled = append(c.unpooled, Reply{Symbols: symbols, Batch: batch})
	}
	return err
}

func (c *samples) addToPool(symbols []int, batch []byte) error {
	if c.pool == nil {
		pool, err := c.scheme.NewPool(c.root)
		if err != nil {
			return err
		}
		c.pool = pool
	}
	return c.pool.Add(symbols, batch)
}

// account counts a reply. Only then is the draw complete, so that no reply goes uncounted.
func (c *samples) account(bytes int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.count(bytes)
}

func (c *samples) count(bytes int) {
	c.bytes += bytes
	if len(c.missing) == 0 && !closed(c.complete) {
		close(c.complete)
	}
}

func (c *samples) lacks(position int) bool {
	missing, _ := c.progress()
	_, lacking := slices.BinarySearch(missing, position)
	return lacking
}

func (c *samples) arrivals() arrivals {
	c.mu.Lock()
	defer c.mu.Unlock()
	return arrivals{news: c.struckAt, got: c.wanted - len(c.missing), wanted: c.wanted}
}

func (c *samples) progress() (missing []int, bytes int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.missing, c.bytes
}

func (c *samples) batch(symbols []int) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, reply := range c.unpooled {
		if err := c.addToPool(reply.Symbols, reply.Batch); err != nil {
			return nil, err
		}
	}
	c.unpooled = nil
	return c.pool.Batch(symbols)
}
