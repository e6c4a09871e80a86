package sampling

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/text/catch"
)

// Strategy chooses the positions that a light node insists on. One value serves
// all nodes at once, so Choose must be safe for concurrent use.
type Strategy interface {
	// Choose returns at least one position, each from 0 and below Positions, in any
	// order. Repeats count once. With the same Task it must give the same result.
	Choose(Task) []int
}

// Task is one node's choice for one block.
type Task struct {
	// Positions is the length of the base layer, and Count how many samples are asked for.
	Positions, Count int
	// Node is the SHA-256 of the node's peer id. Everyone can know it, the producer too.
	Node [32]byte
	// Random is private to the node, and new for each block.
	Random rand.Source
	// Replacement says that a draw may repeat an earlier one.
	Replacement bool
}

// Task returns the task of a node that follows the plan.
func (p Plan) Task(node [32]byte, random rand.Source) Task {
	return Task{Positions: p.Positions, Count: p.Count, Node: node, Random: random, Replacement: p.Replacement}
}

// Uniform is the default Strategy: the draw of a [Plan].
type Uniform struct{}

// Choose implements [Strategy].
func (Uniform) Choose(t Task) []int { return Plan{t.Positions, t.Count, t.Replacement}.Draw(t.Random) }

// Draw returns a strategy's choice, distinct and ascending, or an error if the strategy breaks its promise or panics.
func (t Task) Draw(s Strategy) (positions []int, err error) {
	if err := catch.Panic(func() { positions = slices.Clone(s.Choose(t)) }); err != nil {
		return nil, err
	}
	if len(positions) == 0 {
		return nil, errors.New("it chose no position, and so would accept any block")
	}
	slices.Sort(positions)
	for _, position := range []int{positions[0], positions[len(positions)-1]} {
		if position < 0 || position >= t.Positions {
			return nil, fmt.Errorf("it chose position %d; they run from 0 to %d", position, t.Positions-1)
		}
	}
	return slices.Compact(positions), nil
}
