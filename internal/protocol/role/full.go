package role

import (
	"slices"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Full decodes every block, proves fraud, and serves the blocks that it has decoded.
type Full struct {
	*Node
	// cited are the ancestors that have no place in the table.
	cited []*slot
	// unchecked holds the decoded blocks whose transfers are not checked whole yet.
	unchecked []*fullBlock
}

// NewFull makes a full node.
func NewFull(cfg Config) (f *Full, err error) {
	f = &Full{}
	if f.Node, err = newNode(cfg, f, Hub); err != nil {
		return nil, err
	}
	// It serves full nodes whatever it holds, and light nodes only a decoded block: a part of one would help a withholder to pass their test.
	f.serveSymbols(func(s *slot, full bool) bool { return full || s.block.decoded })
	f.handle(wire.Await, f.serveAwait)
	f.handle(wire.Offer, f.serveOffer)
	return f, f.startRoute(route.Full)
}

func (f *Full) onSlot(s *slot) {
	pool, err := f.Memo.newPool(f.scheme, s.header)
	if err != nil {
		f.Logger.Error("cannot collect a block", zap.Uint64("slot", s.header.Slot()), zap.Error(err))
		// Its header and proofs stay in the table, but peers that ask for the block find none.
		s.end()
		return
	}
	f.takeUp(s)
	f.dropUncited()
	s.block = f.newBlock(s, pool)
	if provesMiscoding(s.proof) {
		s.block.needs.end()
		return
	}
	f.recover(s.block)
}

func (f *Full) onProof(s *slot, proof *fraudproof.Proof) {
	f.decide(s, event.Event{Verdict: event.Fraud, Reason: event.Reason(proof.Kind())})
	// After a weaker proof the node keeps decoding, since it may yet find a stronger.
	if s.block != nil && provesMiscoding(proof) {
		s.block.needs.end()
	}
}

func provesMiscoding(proof *fraudproof.Proof) bool {
	return proof != nil && proof.Kind() == fraudproof.IncorrectCoding
}

// dropUncited forgets the ancestors that no slot cites.
func (f *Full) dropUncited() {
	f.cited = slices.DeleteFunc(f.cited, func(s *slot) bool {
		if !f.table.cites(s.header.ID()) {
			s.end()
		}
		return s.ended
	})
}

func (f *Full) accuse(s *slot, proof *fraudproof.Proof) {
	if s.origin != aside && f.convict(s, proof) {
		f.Logger.Info("made a fraud proof", zap.Uint64("slot", s.header.Slot()),
			zap.String("detail", proof.Detail()), zap.Int("bytes", len(proof.Bytes())))
		f.Driver.Publish(Proofs, proof.Bytes())
	}
}

// awaitBlock holds a request until a latch of its block is set, or for as long as it may wait.
func (f *Full) awaitBlock(x *Exchange, id chain.Hash, ready func(*fullBlock) *latch, then func(*fullBlock)) {
	deadline := f.mayWait(x)
	f.awaitSlot(&x.scope, id, deadline, func(s *slot) {
		if s == nil {
			x.finish(errNoBlock)
			return
		}
		f.until(&x.scope, "stop waiting", deadline.Sub(f.now), ready(s.block), func() { then(s.block) })
	})
}

// serveAwait answers once the block is decoded.
func (f *Full) serveAwait(x *Exchange) {
	x.receiveSymbols(0, func(id chain.Hash, _ []int) {
		f.awaitBlock(x, id, func(b *fullBlock) *latch { return &b.settled }, func(b *fullBlock) {
			if !b.decoded {
				x.finish(errNoBlock)
				return
			}
			x.send(symbolsOf(id, nil), x.close)
		})
	})
}

// serveOffer takes the samples that the block still lacks. It waits until the node has asked, since an honest producer sends all of it anyway.
func (f *Full) serveOffer(x *Exchange) {
	x.receiveSymbols(scheme.Base(f.scheme).N, func(id chain.Hash, offered []int) {
		f.awaitBlock(x, id, func(b *fullBlock) *latch { return &b.asked }, func(b *fullBlock) {
			wanted := slices.DeleteFunc(offered, func(symbol int) bool { return b.needs.ended || b.held[symbol] })
			if len(wanted) == 0 {
				x.send(symbolsOf(id, nil), x.close)
				return
			}
			f.reserve(x, len(wanted), func(*scope) {
				x.requestBatch(id, wanted, func(served []int, batch []byte) { b.take(&x.scope, served, batch, x.finish) })
			})
		})
	})
}
