package node

import (
	"context"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Full decodes every block, proves fraud, and serves the blocks that it has decoded.
type Full struct {
	*core

	mu     sync.Mutex
	blocks map[chain.Hash]*block
	// cited are those of them that have no place in the table.
	cited []*block

	// checking serialises the checks of transfers, so that no block misses an
	// ancestor that is decoded during its check.
	checking sync.Mutex
	// unchecked holds the decoded blocks that still wait for an ancestor.
	unchecked []*block
}

// NewFull starts a full node.
func NewFull(cfg Config) (*Full, error) {
	f := &Full{blocks: map[chain.Hash]*block{}}
	var err error
	if f.core, err = newCore(cfg, f, newHub); err != nil {
		return nil, err
	}

	f.serveSymbols(f.server)
	f.handle(wire.Await, f.serveAwait)
	f.handle(wire.Offer, f.serveOffer)
	if err := f.start(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *Full) onSlot(s *slot) {
	b, err := newBlock(f.scheme, s)
	if err != nil {
		f.log.Error("cannot collect a block", zap.Uint64("slot", s.header.Slot()), zap.Error(err))
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.dropUncited()
	if ancestor := f.blocks[s.header.ID()]; ancestor != nil {
		ancestor.slot.forget()
	}
	f.blocks[s.header.ID()] = b
	if s.origin == cited {
		f.cited = append(f.cited, b)
	}
	context.AfterFunc(s.ctx, func() { f.drop(b) })
	if !provesMiscoding(s.proof) {
		f.spawn(func() { f.recover(b) })
	}
}

func (f *Full) onProof(s *slot, proof *fraudproof.Proof) {
	f.decideLocked(s, Event{Verdict: Fraud, Reason: Reason(proof.Kind())})
	// After a weaker proof the node keeps decoding, since it may yet find a stronger.
	if b := f.block(s.header.ID()); b != nil && provesMiscoding(proof) {
		b.abandon()
	}
}

func provesMiscoding(proof *fraudproof.Proof) bool {
	return proof != nil && proof.Kind() == fraudproof.IncorrectCoding
}

// dropUncited forgets the ancestors that no slot cites. The table is locked.
func (f *Full) dropUncited() {
	f.cited = slices.DeleteFunc(f.cited, func(b *block) bool {
		if !f.table.cites(b.slot.header.ID()) {
			b.slot.forget()
		}
		return b.slot.ctx.Err() != nil
	})
}

// drop frees the block of a forgotten slot.
func (f *Full) drop(b *block) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if id := b.slot.header.ID(); f.blocks[id] == b {
		delete(f.blocks, id)
	}
}

func (f *Full) block(id chain.Hash) *block {
	f.mu.Lock()
	defer f.mu.Unlock()
	if b := f.blocks[id]; b != nil && b.slot.ctx.Err() == nil {
		return b
	}
	return nil
}

// awaitBlock is awaitSlot for the slot's block.
func (f *Full) awaitBlock(ctx context.Context, id chain.Hash) *block {
	if b := f.block(id); b != nil || f.awaitSlot(ctx, id) == nil {
		return b
	}
	return f.block(id)
}

func (f *Full) accuse(s *slot, proof *fraudproof.Proof) {
	f.table.Lock()
	defer f.table.Unlock()
	if s.origin != cited && f.convict(s, proof) {
		f.log.Info("made a fraud proof", zap.Uint64("slot", s.header.Slot()),
			zap.String("detail", proof.Detail()), zap.Int("bytes", len(proof.Bytes())))
		f.publish(wire.Proofs, proof.Bytes())
	}
}
