package node

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// relay is the route on which the producer gives each full node a slice of the block.
// They complete it from each other, and light nodes ask only them.
type relay struct{ indirect }

// slicing is a full node's part in the slices of one block.
type slicing struct {
	// sliced closes once own is what the producer has sent, and due is when the other full nodes should have theirs.
	sliced chan struct{}
	own    []int
	due    time.Time
	// unnamed counts those that have not named theirs, or only just.
	unnamed atomic.Int32
}

// promised reports whether a peer may still be getting its slice.
func (s *slicing) promised() bool {
	return closed(s.sliced) && s.unnamed.Load() > 0 && time.Now().Before(s.due)
}

func (r relay) start() error {
	switch role := r.n.role.(type) {
	case *Producer:
		r.n.handle(wire.Slice, r.assignSlice)
	case *Full:
		r.n.handle(wire.Slice, role.serveSlice)
	}
	return nil
}

func (relay) sample(ctx context.Context, l *Light, s *slot, c *samples, _ func()) {
	choice := l.newSourceChoice(c)
	choice.run(ctx, s.convicted, sync.OnceFunc(func() { l.awaitFullNodes(ctx, choice) }))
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
	if b == nil || !wait.Until(waiting, b.slices.sliced, f.timing.SampleTimeout) || !closed(b.slices.sliced) {
		return errNoBlock
	}
	return s.sendSymbols(id, b.slices.own)
}

func (r relay) fetch(f *Full, b *block) bool {
	if b.slot.late() {
		close(b.slices.sliced)
		r.catchUp(f, b)
		return false
	}
	peers := f.connected(f.fullPeers())
	f.spawn(func() {
		defer close(b.slices.sliced)
		began := time.Now()
		b.slices.own = f.askSlice(b, r.producer)
		f.pullSome(b, r.producer, b.slices.own)
		b.slices.due = began.Add(r.slicesTime(f, peers, b.slices.own, time.Since(began)))
	})
	b.slices.unnamed.Store(int32(len(peers)))
	for _, id := range peers {
		f.spawn(func() {
			slice := f.askSlice(b, id)
			// It stays promised for as long as its first bytes may take.
			time.AfterFunc(f.patience(id)/2, func() { b.slices.unnamed.Add(-1) })
			f.pullSome(b, id, slice)
		})
	}
	return false
}

// slicesTime is how long peers may need for their slices, if the node's own took so long.
func (r relay) slicesTime(f *Full, peers []peer.ID, own []int, took time.Duration) time.Duration {
	// A peer's way to the producer is no longer than that through this node.
	farther := 1 + float64(f.patience(peers...))/float64(wire.Patience(f.roundTrip(r.producer), f.waits.lag))
	// Slices have as many symbols, but those of upper layers can be smaller.
	larger := 1.0
	if len(own) > 0 {
		larger = max(1, float64(len(own)*f.scheme.Spec().SymbolSize)/float64(f.scheme.BatchSize(own)))
	}
	return time.Duration(farther * larger * float64(took))
}

// askSlice asks a peer which symbols make the slice that it has to give.
func (f *Full) askSlice(b *block, id peer.ID) (slice []int) {
	ctx, cancel := context.WithTimeout(b.slot.ctx, f.exchangeTimeout()+f.patience(id))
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
	if err != nil {
		return nil
	}
	return slice
}
