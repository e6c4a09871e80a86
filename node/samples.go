package node

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// samples collects one draw from whoever serves it.
type samples struct {
	block    chain.Hash
	root     []byte
	scheme   scheme.Scheme
	verifier scheme.BatchVerifier // may be nil
	complete chan struct{}
	// turn keeps several full nodes from sending the same samples.
	turn chan struct{}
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
}

func newSamples(s scheme.Scheme, header *chain.Header, positions []int) *samples {
	verifier, _ := s.(scheme.BatchVerifier)
	return &samples{
		block: header.ID(), root: header.Root(), scheme: s, verifier: verifier, missing: positions,
		complete: make(chan struct{}), turn: make(chan struct{}, 1),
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
	c.missing = slices.DeleteFunc(slices.Clone(c.missing), func(symbol int) bool {
		_, served := slices.BinarySearch(symbols, symbol)
		return served
	})
	return nil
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
	c.bytes += bytes
	if len(c.missing) == 0 && !closed(c.complete) {
		close(c.complete)
	}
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
