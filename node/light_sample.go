package node

import (
	"context"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// sample returns the positions still missing at the deadline. It reports false
// if it was cut short, by a proof or because the node is closing.
func (l *Light) sample(s *slot, positions []int) (missing []int, ok bool) {
	c := newSamples(l.scheme, s.header, positions)
	defer c.memory.hold()()
	for paused := l.pausesOf(s); ; {
		if !l.attempt(s, c) {
			return nil, false
		}
		missing, bytes := c.progress()
		if len(missing) == 0 || closed(s.convicted) || !paused() {
			l.emit(Event{Kind: Sampled, Slot: s.header.Slot(), Positions: positions, Missing: missing, Bytes: bytes})
			return missing, !closed(s.convicted)
		}
		if !l.stillOpen(s) {
			return nil, false
		}
	}
}

// attempt asks for the missing samples, from the slot's turn until its deadline. It reports whether the slot is still kept.
func (l *Light) attempt(s *slot, c *samples) bool {
	endTurn, ok := l.takeTurn(s)
	if !ok {
		return false
	}
	defer endTurn()
	ctx, cancel := context.WithTimeout(s.ctx, l.timing.SampleTimeout)
	defer cancel()
	l.route.sample(ctx, l, s, c, endTurn)
	return s.ctx.Err() == nil
}

// sampleProducerFirst turns to full nodes for what the producer refuses, or does not send as it should.
func (l *Light) sampleProducerFirst(ctx context.Context, s *slot, c *samples, endTurn func()) {
	began := time.Now()
	choice, producer := l.newSourceChoice(c), newCandidate(l.producer)
	choice.choose(producer)
	l.spawnOn(c, func() { l.sampleProducer(ctx, c, sync.OnceFunc(func() { close(producer.done) })) })
	choice.run(ctx, s.convicted, sync.OnceFunc(func() {
		l.awaitFullNodes(ctx, choice)
		// If no full node is about to send the rest, the link is free for the next block.
		const roundTrips = 2
		time.AfterFunc(roundTrips*time.Since(began), func() {
			if c.requests.Load() == 0 {
				endTurn()
			}
		})
	}))
}

func (l *Light) awaitFullNodes(ctx context.Context, choice *sourceChoice) {
	for rank, id := range l.fullPeers() {
		l.spawnOn(choice.samples, func() { l.sampleFullNode(ctx, choice, id, rank) })
	}
}

// spawnOn starts work that may read the samples.
func (l *Light) spawnOn(c *samples, work func()) {
	release := c.memory.hold()
	l.spawn(func() {
		defer release()
		work()
	})
}

// sampleProducer asks until the producer answers, and passes on what it served.
func (l *Light) sampleProducer(ctx context.Context, c *samples, tried func()) {
	_ = l.retry(ctx, l.producer, func() error {
		defer tried()
		return l.request(ctx, c, l.producer, func(served []int) {
			for _, id := range l.fullPeers() {
				l.spawnOn(c, func() { l.offer(c, id, served) })
			}
		})
	})
}

// sampleFullNode waits until a full node has decoded the block and is chosen, and asks it for what is missing.
func (l *Light) sampleFullNode(ctx context.Context, choice *sourceChoice, id peer.ID, rank int) {
	c := choice.samples
	_ = l.retry(ctx, id, func() error {
		err := l.ask(ctx, id, wire.Await, func(s *stream) error {
			if err := s.sendSymbols(c.block, nil); err != nil {
				return err
			}
			return s.receive(&wire.Symbols{}, wire.Slack)
		})
		if err != nil {
			return err
		}
		// Of those that answer in one instant, the first in the list is asked first. A tie would go either way.
		wait.Sleep(ctx, time.Duration(rank)*time.Nanosecond)
		source := newCandidate(id)
		defer close(source.done)
		if !choice.awaitTurn(ctx, source) {
			return ctx.Err()
		}
		return l.request(ctx, c, id, func([]int) {})
	})
}

func (l *Light) request(ctx context.Context, c *samples, id peer.ID, verified func(served []int)) error {
	missing, _ := c.progress()
	if len(missing) == 0 {
		return nil
	}
	c.requests.Add(1)
	defer c.requests.Add(-1)
	refused := true
	size, err := l.requestSymbols(ctx, id, wire.Sample, c.block, missing, &c.memory, func(served []int, batch []byte) error {
		refused = false
		if closed(c.complete) {
			return nil
		}
		err := l.verify(len(served), func() error { return c.add(served, batch) })
		if err == nil {
			verified(served)
		}
		return err
	})
	// Whether a full node that has nothing is asked at all hangs on which answers first.
	if !refused || id == l.producer {
		c.account(size)
	}
	return err
}

// offer sends a full node those of the samples that it lacks.
func (l *Light) offer(c *samples, id peer.ID, held []int) {
	ctx, cancel := context.WithTimeout(l.ctx, l.timing.SampleTimeout)
	defer cancel()
	_ = l.insist(ctx, id, wire.Offer, func(s *stream) error { return sendOffer(s, c, held) })
}

func sendOffer(s *stream, c *samples, held []int) error {
	if err := s.sendSymbols(c.block, held); err != nil {
		return err
	}
	var reply wire.Symbols
	if err := s.receive(&reply, wire.SymbolsLimit(len(held))); err != nil {
		return err
	}
	wanted, err := wire.Subset(reply.Numbers, held)
	if err != nil || len(wanted) == 0 {
		return err
	}
	batch, err := c.batch(wanted)
	if err != nil {
		return err
	}
	return s.send(&wire.Batch{Numbers: reply.Numbers, Data: batch})
}
