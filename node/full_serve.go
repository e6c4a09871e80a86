package node

import (
	"context"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// server serves full nodes whatever is held, and light nodes only a decoded block:
// a part of one would help a withholder to pass their test.
func (f *Full) server(id chain.Hash, full bool) Server {
	b := f.block(id)
	if b == nil || !full && !closed(b.decoded) {
		return nil
	}
	return NewServer(f.scheme, b)
}

// serveAwait answers once the block is decoded.
func (f *Full) serveAwait(ctx context.Context, s *stream) error {
	id, _, err := s.receiveSymbols(0)
	if err != nil {
		return err
	}
	waiting, done := f.waitFor(ctx, s.peer, f.timing.SampleTimeout)
	defer done()
	b := f.awaitBlock(waiting, id)
	if b == nil {
		return errNoBlock
	}
	select {
	case <-b.ctx.Done():
	case <-waiting.Done():
	}
	if !closed(b.decoded) {
		return errNoBlock
	}
	return s.sendSymbols(id, nil)
}

// serveOffer takes the samples that the block still lacks.
func (f *Full) serveOffer(ctx context.Context, s *stream) error {
	id, offered, err := s.receiveSymbols(scheme.Base(f.scheme).N)
	if err != nil {
		return err
	}
	waiting, done := f.waitFor(ctx, s.peer, f.timing.SampleTimeout)
	defer done()
	b := f.awaitBlock(waiting, id)
	if b == nil {
		return errNoBlock
	}
	// An honest producer is about to send all of it anyway.
	select {
	case <-b.asked:
	case <-b.ctx.Done():
	case <-waiting.Done():
	}
	wanted := slices.DeleteFunc(offered, func(symbol int) bool { return b.ctx.Err() != nil || b.Has(symbol) })
	if len(wanted) == 0 {
		return s.sendSymbols(id, nil)
	}
	account := f.guard.account(s.peer)
	release, err := f.reserve(ctx, account, len(wanted))
	if err != nil {
		return err
	}
	defer release()
	if err := s.sendSymbols(id, wanted); err != nil {
		return err
	}
	return f.receiveBatch(s, wanted, func(symbols []int, batch []byte) error { return f.takeBatch(b, symbols, batch) })
}
