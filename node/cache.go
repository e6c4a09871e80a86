package node

import (
	"maps"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// GroupCache lets the nodes of one process verify equal groups, or whatever else their route delivers,
// once, and keep one copy. Each is still charged the time. The zero value is empty and ready.
type GroupCache struct {
	cache cache
	cells cells.Cache
}

// cachedSlots is how far back the cache reaches. Nodes that hold a batch keep it alive themselves.
const cachedSlots = 16

// cache is a role.Cache.
type cache struct {
	mu      sync.Mutex
	batches map[role.CacheKey]role.Verified
	latest  uint64
}

func (c *cache) Find(key role.CacheKey) role.Verified {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.batches[key]
}

func (c *cache) Keep(key role.CacheKey, batch role.Verified) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.batches == nil {
		c.batches = map[role.CacheKey]role.Verified{}
	}
	c.batches[key] = batch
	if key.Slot > c.latest {
		c.latest = key.Slot
		maps.DeleteFunc(c.batches, func(old role.CacheKey, _ role.Verified) bool { return old.Slot+cachedSlots < c.latest })
	}
}
