package cells

import (
	"maps"
	"sync"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// cachedSlots is how far back a Cache reaches. Nodes keep the groups that they still gossip alive themselves.
const cachedSlots = 2

// Cache lets the nodes of one chain in one process share their mempool's blobs, and verify equal cells once.
// Each is still charged the time. The zero value is empty and ready.
type Cache struct {
	mu      sync.Mutex
	mempool *Mempool
	groups  map[groupKey]*Group
	latest  uint64
}

type groupKey struct {
	slot  uint64
	block chain.Hash
	first int
}

// Mempool returns that of a chain which has one. The first call builds it, which takes as long as a block.
func (c *Cache) Mempool(of *chain.Chain) (_ *Mempool, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.mempool == nil {
		c.mempool, err = newMempool(of.Scheme(), *of.SharedGenesis().Mempool)
	}
	return c.mempool, err
}

// Group returns that of a block which has these symbols.
func (c *Cache) Group(s scheme.Cellular, header *chain.Header, symbols []int) *Group {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := groupKey{header.Slot(), header.ID(), symbols[0]}
	if g := c.groups[key]; g != nil {
		return g
	}
	if key.slot > c.latest {
		c.latest = key.slot
		maps.DeleteFunc(c.groups, func(old groupKey, _ *Group) bool { return old.slot+cachedSlots < c.latest })
	}
	if c.groups == nil {
		c.groups = map[groupKey]*Group{}
	}
	count := len(symbols) * s.Cells()
	g := &Group{Symbols: symbols, All: SetOf(count, func(int) bool { return true }), Cells: make([][]byte, count), scheme: s, root: header.Root()}
	c.groups[key] = g
	return g
}
