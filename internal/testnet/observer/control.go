package observer

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

// answerTime is how long a switch waits for the producer.
const answerTime = 10 * time.Second

var (
	errNoProducer = errors.New("the producer is not reporting to the observer, so nothing was switched")
	errNoAnswer   = errors.New("the producer was sent the switch and has not answered; GET /api/attack will show whether it took effect")
)

// control hands orders to the producer in the replies to its batches, so that it needs no open port.
type control struct {
	registry *registry.Registry
	turn     chan struct{} // one order at a time

	mu       sync.Mutex
	order    *order
	sent     bool
	answered chan answer
	encoded  []byte
	attacks  []scenario.Attack
	switched bool
}

func newControl(r *registry.Registry) *control {
	return &control{registry: r, turn: make(chan struct{}, 1)}
}

// Switch returns once the producer has taken the attacks, or refused them.
func (c *control) Switch(ctx context.Context, attacks []scenario.Attack) error {
	return c.give(ctx, &order{ID: rand.Text(), Attacks: encodeAttacks(attacks)})
}

// Unswitch returns once the producer is back at its script.
func (c *control) Unswitch(ctx context.Context) error { return c.give(ctx, &order{ID: rand.Text()}) }

// Switched returns what the producer last said that it plays in place of its script.
func (c *control) Switched() ([]scenario.Attack, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.attacks, c.switched
}

func (c *control) give(ctx context.Context, o *order) error {
	ctx, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return errNoProducer
	}
	answered := make(chan answer, 1)
	c.mu.Lock()
	c.order, c.sent, c.answered = o, false, answered
	c.mu.Unlock()
	select {
	case a := <-answered:
		if a.Refusal != "" {
			return command.BadInput(errors.New(a.Refusal))
		}
		return nil
	case <-ctx.Done():
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.order = nil; c.sent {
		return errNoAnswer
	}
	return errNoProducer
}

// hear takes the producer's state and answer, and returns its next order, if any.
func (c *control) hear(b *batch) *order {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !bytes.Equal(b.Switched, c.encoded) {
		c.encoded, c.attacks, c.switched = b.Switched, nil, b.Switched != nil
		if c.switched {
			// Attacks that this release cannot read still set the script aside.
			c.attacks, _ = scenario.ParseAttacks(c.registry, b.Switched)
		}
	}
	if c.order != nil && b.Answer != nil && b.Answer.ID == c.order.ID {
		c.answered <- *b.Answer
		c.order = nil
	}
	if b.Goodbye || c.order == nil {
		return nil
	}
	c.sent = true
	return c.order
}
