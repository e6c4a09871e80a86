package node

import (
	"bytes"
	"maps"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// heldGroups is the whole groups that a node has of one block.
type heldGroups struct {
	mu       sync.Mutex
	gossiped map[int]scheme.Source
	// whole is the block, once a full node has decoded it.
	whole scheme.Source
	// growth is closed with the next change. It is made for the first who waits.
	growth chan struct{}
}

// add reports whether the group is news.
func (h *heldGroups) add(group int, source scheme.Source) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.whole != nil || h.gossiped[group] != nil {
		return false
	}
	if h.gossiped == nil {
		h.gossiped = map[int]scheme.Source{}
	}
	h.gossiped[group] = source
	h.changed()
	return true
}

func (h *heldGroups) complete(block scheme.Source) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.whole, h.gossiped = block, nil
	h.changed()
}

func (h *heldGroups) changed() {
	if h.growth != nil {
		close(h.growth)
		h.growth = nil
	}
}

// grew returns what closes once the node holds more than now.
func (h *heldGroups) grew() <-chan struct{} {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.growth == nil {
		h.growth = make(chan struct{})
	}
	return h.growth
}

// source returns nil for a group that is not held.
func (h *heldGroups) source(group int) scheme.Source {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.whole != nil {
		return h.whole
	}
	return h.gossiped[group]
}

// arrived lists the groups that gossip has brought, until the block is whole.
func (h *heldGroups) arrived() []int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Sorted(maps.Keys(h.gossiped))
}

// GroupCache lets the nodes of one process verify equal groups once, and keep one copy
// of them. Each is still charged the time. The zero value is empty and ready.
type GroupCache struct {
	mu     sync.Mutex
	groups map[groupKey]verifiedGroup
	latest uint64
}

type groupKey struct {
	slot  uint64
	block chain.Hash
	group int
}

// verifiedGroup is a group's message, and its symbols.
type verifiedGroup struct {
	message []byte
	source  scheme.Source
}

// cachedSlots is how far back the cache reaches. Nodes that hold a group keep it alive themselves.
const cachedSlots = 16

// verify checks a group's message. A nil cache remembers nothing.
func (c *GroupCache) verify(s scheme.Scheme, header *chain.Header, group int, positions []int, message []byte) (verifiedGroup, error) {
	key := groupKey{header.Slot(), header.ID(), group}
	if known := c.find(key); bytes.Equal(known.message, message) {
		return known, nil
	}
	pool, err := s.NewPool(header.Root())
	if err == nil {
		_, batch, _ := wire.UnpackGroup(message) // the caller has found the header by it
		err = pool.Add(positions, batch)
	}
	if err != nil {
		return verifiedGroup{}, err
	}
	verified := verifiedGroup{message, pool}
	c.keep(key, verified)
	return verified, nil
}

func (c *GroupCache) find(key groupKey) verifiedGroup {
	if c == nil {
		return verifiedGroup{}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.groups[key]
}

func (c *GroupCache) keep(key groupKey, group verifiedGroup) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.groups == nil {
		c.groups = map[groupKey]verifiedGroup{}
	}
	if c.groups[key] = group; key.slot > c.latest {
		c.latest = key.slot
		maps.DeleteFunc(c.groups, func(old groupKey, _ verifiedGroup) bool { return old.slot+cachedSlots < c.latest })
	}
}
