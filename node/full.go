package node

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

// Full decodes every block, proves fraud, and serves the blocks that it has decoded.
type Full struct {
	*core
	transfers bool // payloads are transfers

	mu     sync.Mutex
	blocks map[chain.Hash]*block
	// arrived is closed and replaced with each new block.
	arrived chan struct{}

	// checking serialises the checks of transfers, so that no block misses an
	// ancestor that is decoded during its check.
	checking sync.Mutex
	// unchecked holds the decoded blocks that still wait for an ancestor.
	unchecked []*block
}

// NewFull starts a full node.
func NewFull(cfg Config) (*Full, error) {
	f := &Full{blocks: map[chain.Hash]*block{}, arrived: make(chan struct{})}
	var err error
	if f.core, err = newCore(cfg, f); err != nil {
		return nil, err
	}
	f.hub, f.transfers = true, len(cfg.Chain.Genesis().Coins) > 0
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
	f.dropForgotten()
	f.blocks[s.header.ID()] = b
	close(f.arrived)
	f.arrived = make(chan struct{})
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

// dropForgotten frees the blocks of forgotten slots, but for those whose coins
// can still be spent: a long attack puts many slots between two heights.
func (f *Full) dropForgotten() {
	cited := map[chain.Hash]bool{}
	if f.transfers {
		for _, b := range f.blocks {
			if b.slot.ctx.Err() == nil {
				for _, id := range b.slot.header.Ancestors() {
					cited[id] = true
				}
			}
		}
	}
	for id, b := range f.blocks {
		if b.slot.ctx.Err() != nil && !cited[id] {
			delete(f.blocks, id)
		}
	}
}

func (f *Full) block(id chain.Hash) *block {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.blocks[id]
}

// awaitBlock waits for a header, since a light node may hear of it first.
func (f *Full) awaitBlock(ctx context.Context, id chain.Hash) *block {
	for {
		f.mu.Lock()
		b, arrived := f.blocks[id], f.arrived
		f.mu.Unlock()
		if b != nil {
			return b
		}
		select {
		case <-arrived:
		case <-ctx.Done():
			return nil
		}
	}
}

// onDecoded checks the transfers of a block, and of those that waited for it.
func (f *Full) onDecoded(b *block) {
	f.checking.Lock()
	defer f.checking.Unlock()
	waiting := f.checkTransfers(b)
	digest := sha256.Sum256(b.payload)
	f.decide(b.slot, Event{Verdict: Decoded, SHA256: hex.EncodeToString(digest[:])})

	f.unchecked = slices.DeleteFunc(f.unchecked, func(child *block) bool {
		descends := slices.Contains(child.slot.header.Ancestors(), b.slot.header.ID())
		return child.slot.ctx.Err() != nil || descends && !f.checkTransfers(child)
	})
	if waiting {
		f.unchecked = append(f.unchecked, b)
	}
}

// checkTransfers reports whether the check must be repeated when more ancestors are at hand.
func (f *Full) checkTransfers(b *block) (waiting bool) {
	proof, complete, err := fraudproof.CheckTransfers(f.chain, b.contents(), func(id chain.Hash) (fraudproof.Block, bool) {
		if ancestor := f.block(id); ancestor != nil && closed(ancestor.decoded) {
			return ancestor.contents(), true
		}
		return fraudproof.Block{}, false
	})
	if err != nil {
		f.log.Error("cannot check transfers", zap.Uint64("slot", b.slot.header.Slot()), zap.Error(err))
		return false
	}
	if proof != nil {
		f.accuse(b.slot, proof)
	}
	return proof == nil && !complete
}

func (f *Full) accuse(s *slot, proof *fraudproof.Proof) {
	f.book.Lock()
	defer f.book.Unlock()
	if f.convict(s, proof) {
		f.log.Info("made a fraud proof", zap.Uint64("slot", s.header.Slot()),
			zap.String("detail", proof.Detail()), zap.Int("bytes", len(proof.Bytes())))
		f.publish(wire.Proofs, proof.Bytes())
	}
}
