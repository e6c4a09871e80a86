package node

import (
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (r *recovery) askFullNodes() {
	for _, id := range r.connected(r.fullPeers()) {
		r.spawn(func() { r.pull(r.block, id) })
	}
}

func (r *recovery) askProducer() { r.spawn(func() { r.pull(r.block, r.producer) }) }

// pull asks a peer for all that is missing, for as long as it sends some of it.
func (f *Full) pull(b *block, id peer.ID) { f.pullSome(b, id, sets.Upto(scheme.Symbols(f.scheme))) }

// pullSome is pull for some of the symbols.
func (f *Full) pullSome(b *block, id peer.ID, wanted []int) {
	if len(wanted) == 0 || !b.beginPull(id) {
		return
	}
	var err error
	defer func() {
		// Who sent junk is asked no more for this block: each reply spends some of this node's allowance.
		if !errors.Is(err, wire.ErrInvalid) {
			b.endPull(id)
		}
	}()
	for giveUp, again := time.Now().Add(f.transferTimeout()), true; again; {
		again = false
		missing := sets.Without(wanted, b.held(scheme.Symbols(f.scheme)))
		if len(missing) == 0 {
			return
		}
		began := time.Now()
		ctx, cancel := withProgress(b.ctx, f.transferTimeout())
		b.notePull(id, ctx)
		_, err = f.requestSymbols(ctx, id, wire.Fetch, b.slot.header.ID(), missing, nil, func(served []int, batch []byte) error {
			err := f.takeBatch(b, served, batch)
			again = err == nil
			return err
		})
		cancel()
		// A peer that ran out of time may have been busy with this node's earlier blocks.
		timedOut := err != nil && !errors.Is(err, wire.ErrInvalid) && time.Since(began) >= f.timing.SampleTimeout
		again = again || timedOut && b.ctx.Err() == nil && time.Now().Before(giveUp)
	}
}

// takeBatch verifies one batch at a time, so that a copy of another costs nothing.
func (f *Full) takeBatch(b *block, symbols []int, batch []byte) error {
	select {
	case b.verifying <- struct{}{}:
		defer func() { <-b.verifying }()
	case <-b.ctx.Done():
		return nil
	}
	if !b.lacksAny(symbols) {
		return nil
	}
	return f.verify(len(symbols), func() error { return b.add(symbols, batch) })
}

func (f *Full) arrivals(b *block) arrivals {
	base := scheme.Base(f.scheme).N
	return arrivals{news: b.advanced(), got: sets.Count(b.held(base)), wanted: base, promised: b.slices.promised()}
}
