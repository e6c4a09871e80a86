package node

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// block is a full node's copy of one block, whole or in part. It is a scheme.Source.
type block struct {
	slot *slot
	// ctx ends when no more symbols are needed.
	ctx     context.Context
	abandon context.CancelFunc
	// grew is signalled with new symbols, and asked closes once the producer has had its say.
	grew  chan struct{}
	asked chan struct{}
	// verifying holds a token for the batch that is being verified.
	verifying chan struct{}
	slices    slicing
	// decoded closes once payload is set and the source is whole.
	decoded chan struct{}
	payload []byte
	// checked closes once its transfers are. Until then, lacking lists the ancestors
	// that this takes, under the node's checking lock.
	checked chan struct{}
	lacking []chain.Hash

	mu      sync.RWMutex
	pool    scheme.Pool
	source  scheme.Source         // the pool, unless the block was rebuilt from the store
	dirty   bool                  // the pool grew since it was last decoded
	pulling map[peer.ID]*progress // the latest request to each peer that is being asked, or is barred from it
	grewAt  time.Time
}

func newBlock(s scheme.Scheme, slot *slot) (*block, error) {
	pool, err := s.NewPool(slot.header.Root())
	if err != nil {
		return nil, err
	}
	b := &block{
		slot: slot, pool: pool, source: pool, dirty: true, pulling: map[peer.ID]*progress{},
		verifying: make(chan struct{}, 1), slices: slicing{sliced: make(chan struct{})},
		grew: make(chan struct{}, 1), asked: make(chan struct{}), decoded: make(chan struct{}), checked: make(chan struct{}),
	}
	b.ctx, b.abandon = context.WithCancel(slot.ctx)
	if provesMiscoding(slot.proof) {
		b.abandon()
	}
	return b, nil
}

func (b *block) Has(symbol int) bool {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.source.Has(symbol)
}

func (b *block) Batch(symbols []int) ([]byte, error) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.source.Batch(symbols)
}

func (b *block) add(symbols []int, batch []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !lacksAny(b.source, symbols) {
		return nil
	}
	if err := b.pool.Add(symbols, batch); err != nil {
		return err
	}
	b.dirty, b.grewAt = true, time.Now()
	signal(b.grew)
	return nil
}

func (b *block) lacksAny(symbols []int) bool {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return lacksAny(b.source, symbols)
}

func lacksAny(source scheme.Source, symbols []int) bool {
	return slices.ContainsFunc(symbols, func(symbol int) bool { return !source.Has(symbol) })
}

// held marks which of the first so many symbols the block has.
func (b *block) held(symbols int) []bool {
	b.mu.RLock()
	defer b.mu.RUnlock()
	held := make([]bool, symbols)
	for symbol := range held {
		held[symbol] = b.source.Has(symbol)
	}
	return held
}

// decode reports false if nothing was added since it last ran, or if one of the symbols has come that should be missing.
func (b *block) decode(missing []int) (scheme.Result, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.dirty || slices.ContainsFunc(missing, b.source.Has) {
		return scheme.Result{}, false
	}
	b.dirty = false
	return b.pool.Decode(), true
}

// finish makes the block whole.
func (b *block) finish(source scheme.Source, data []byte) {
	b.mu.Lock()
	b.source, b.payload = source, data[:b.slot.header.PayloadLength()]
	b.mu.Unlock()
	close(b.decoded)
	b.abandon()
}

// beginPull reports false if the peer is being asked already.
func (b *block) beginPull(id peer.ID) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	_, busy := b.pulling[id]
	if !busy {
		b.pulling[id] = nil
	}
	return !busy
}

func (b *block) notePull(id peer.ID, request *progress) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pulling[id] = request
}

// advanced is when symbols last came, or a large part of a reply.
func (b *block) advanced() time.Time {
	b.mu.RLock()
	defer b.mu.RUnlock()
	last := b.grewAt
	for _, request := range b.pulling {
		if request != nil && request.advanced().After(last) {
			last = request.advanced()
		}
	}
	return last
}

// quietFor is the time since the last new symbol.
func (b *block) quietFor() time.Duration {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return time.Since(b.grewAt)
}

// changed reports whether the pool grew since it was last decoded.
func (b *block) changed() bool {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.dirty
}

func (b *block) endPull(id peer.ID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.pulling, id)
}

func (b *block) contents() fraudproof.Block {
	return fraudproof.Block{Header: b.slot.header, Payload: b.payload, Source: b}
}
