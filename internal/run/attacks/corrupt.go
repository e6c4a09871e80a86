package attacks

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Corrupt answers with samples that do not verify.
type Corrupt struct {
	Kind string           `default:"bytes" enum:"bytes,position,block" doc:"Send damaged samples, those of another position, or those of another block."`
	To   effects.Audience `default:"everyone" enum:"everyone,light" doc:"Who gets them."`
}

// Doc describes the attack in the schema.
func (Corrupt) Doc() string { return "Answer with samples that do not verify." }

func (c Corrupt) String() string {
	return fmt.Sprintf("corrupt samples (%s)%s", c.Kind, after("to", c.To))
}

// Apply implements attack.Attack.
func (c Corrupt) Apply(e *attack.Effects) error {
	p, slot := all(e).Plan(), e.Slot()
	all(e).Spoil(c.To, func(inner node.Server, block scheme.Block) (node.Server, error) { return c.wrap(p, slot, inner, block) })
	return needsAudience(e, "to", c.To)
}

// wrap replaces the batch of each reply by one that looks right and is not.
func (c Corrupt) wrap(p *plan.Plan, slot uint64, inner node.Server, block scheme.Block) (node.Server, error) {
	var substitute func(symbols []int) ([]byte, error)
	switch c.Kind {
	case "position":
		substitute = func(symbols []int) ([]byte, error) { return block.Batch(neighbours(p.Scheme, symbols)) }
	case "block":
		// A block of its own: with a file as payload, the last one would be this one.
		stale, err := p.Scheme.Build(p.Filler(plan.Attacker, slot, p.Scheme.Spec().Capacity()))
		if err != nil {
			return nil, err
		}
		substitute = stale.Batch
	default:
		substitute = block.Batch
	}
	return func(ctx context.Context, request node.Request) (node.Reply, error) {
		reply, err := inner(ctx, request)
		if err != nil || len(reply.Symbols) == 0 || !c.To.Reaches(request.Full) {
			return reply, err
		}
		wrong, err := substitute(reply.Symbols)
		if err != nil {
			return node.Reply{}, err
		}
		// Of the right length, so that only its hashes give it away.
		wrong = append(wrong, make([]byte, max(0, len(reply.Batch)-len(wrong)))...)[:len(reply.Batch)]
		// Besides kind bytes: where symbols are alike, as in padding, a neighbour is the real thing.
		if bytes.Equal(wrong, reply.Batch) {
			wrong[len(wrong)/2] ^= 1
		}
		return node.Reply{Symbols: reply.Symbols, Batch: wrong}, nil
	}, nil
}

// neighbours moves each base position one on.
func neighbours(layout scheme.Layout, symbols []int) []int {
	positions := scheme.Base(layout).N
	moved := slices.Clone(symbols)
	for i, symbol := range moved {
		if symbol < positions {
			moved[i] = (symbol + 1) % positions
		}
	}
	slices.Sort(moved)
	return moved
}
