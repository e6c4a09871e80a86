package attack

import (
	"bytes"
	"context"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (s *Strike) corruptAnswers(c *scenario.Corrupt) error {
	s.corrupt = c
	return nil
}

// corrupting replaces the batch of each reply by one that looks right and is not.
func (s *Strike) corrupting(inner node.Server, block scheme.Block) (node.Server, error) {
	var substitute func(symbols []int) ([]byte, error)
	switch s.corrupt.Kind {
	case "position":
		substitute = func(symbols []int) ([]byte, error) { return block.Batch(s.neighbours(symbols)) }
	case "block":
		// A block of its own: with a file as payload, the last one would be this one.
		stale, err := s.plan.Scheme.Build(s.plan.Bytes(plan.Attacker, s.slot, s.plan.Scheme.Spec().Capacity()))
		if err != nil {
			return nil, err
		}
		substitute = stale.Batch
	default:
		substitute = block.Batch
	}
	return func(ctx context.Context, request node.Request) (node.Reply, error) {
		reply, err := inner(ctx, request)
		if err != nil || len(reply.Symbols) == 0 || !reaches(s.corrupt.To, request.Full) {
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
func (s *Strike) neighbours(symbols []int) []int {
	positions := scheme.Base(s.plan.Scheme).N
	moved := slices.Clone(symbols)
	for i, symbol := range moved {
		if symbol < positions {
			moved[i] = (symbol + 1) % positions
		}
	}
	slices.Sort(moved)
	return moved
}

// Corrupts reports whether nothing that the producer sends a light node verifies.
func (s *Strike) Corrupts() bool { return s.corrupt != nil }
