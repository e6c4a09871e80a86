package node

import (
	"context"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// relay is the route on which the producer gives each full node a slice of the block.
// They complete it from each other, and light nodes ask only them.
type relay struct{ indirect }

func (r relay) start() error {
	switch role := r.n.role.(type) {
	case *Producer:
		r.n.handle(wire.Slice, r.assignSlice)
	case *Full:
		r.n.handle(wire.Slice, role.serveSlice)
	}
	return nil
}

func (relay) sample(ctx context.Context, l *Light, _ *slot, c *samples, _ func()) {
	l.sampleFullNodes(ctx, c)
}

// assignSlice divides the symbols evenly among the full nodes that are linked now.
func (r relay) assignSlice(_ context.Context, s *stream) error {
	id, _, err := s.receiveSymbols(0)
	if err != nil {
		return err
	}
	full, total := r.n.gossip.headers.ListPeers(), scheme.Symbols(r.n.scheme)
	slices.Sort(full)
	var slice []int
	if i := slices.Index(full, s.peer); i >= 0 {
		for symbol := total * i / len(full); symbol < total*(i+1)/len(full); symbol++ {
			slice = append(slice, symbol)
		}
	}
	return s.sendSymbols(id, slice)
}

// serveSlice names the node's own slice, once the producer has sent it.
func (f *Full) serveSlice(ctx context.Context, s *stream) error {
	id, _, err := s.receiveSymbols(0)
	if err != nil {
		return err
	}
	waiting, done := f.waitFor(ctx, s.peer, f.timing.SampleTimeout)
	defer done()
	b := f.awaitBlock(waiting, id)
	if b == nil || !wait.Until(waiting, b.sliced, f.timing.SampleTimeout) || !closed(b.sliced) {
		return errNoBlock
	}
	return s.sendSymbols(id, b.slice)
}

func (r relay) fetch(f *Full, b *block) {
	if b.slot.late() {
		close(b.sliced)
		r.catchUp(f, b)
		return
	}
	f.spawn(func() {
		defer close(b.sliced)
		b.slice = f.pullSlice(b, r.producer)
	})
	for _, id := range f.connected(f.fullPeers()) {
		f.spawn(func() { f.pullSlice(b, id) })
	}
}

// pullSlice asks a peer which symbols make the slice that it has to give, and fetches them.
func (f *Full) pullSlice(b *block, id peer.ID) (slice []int) {
	ctx, cancel := context.WithTimeout(b.slot.ctx, f.exchangeTimeout())
	defer cancel()
	err := f.ask(ctx, id, wire.Slice, func(s *stream) error {
		if err := s.sendSymbols(b.slot.header.ID(), nil); err != nil {
			return err
		}
		named, symbols, err := s.receiveSymbols(scheme.Symbols(f.scheme))
		if err == nil && named != b.slot.header.ID() {
			return fmt.Errorf("%w: the slice of another block", wire.ErrInvalid)
		}
		slice = symbols
		return err
	})
	if err == nil && len(slice) > 0 {
		f.pullSome(b, id, slice)
	}
	return slice
}
