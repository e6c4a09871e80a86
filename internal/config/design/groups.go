package design

import (
	"cmp"
	"math"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Groups describes a route on which each group of base positions travels as a batch with its own proofs.
type Groups struct {
	// Count is 0 if it follows from the shape.
	Count int
	// A light node keeps from Fewest to Most groups. The search is for one with the fewest:
	// it has the worst odds if it samples them, and otherwise waits for the most replies.
	Fewest, Most int
	// Headers says that each group carries the root.
	Headers bool
	// OwnSamples says that a light node samples its own groups, and draws nothing.
	OwnSamples bool
	// Samples is how many it draws otherwise, or 0 for as many as the request's Failure needs.
	Samples     int
	Replacement bool
}

// leastPositions is the shortest base layer that suits the request's groups and samples.
func (req Request) leastPositions() int {
	g := req.Groups
	if g == nil {
		return 0
	}
	// Unless the block is tiny, a shape must fill the default groups too. With fewer, each node would keep more of the block.
	groups := g.countFor(req.BlockSize / leastTreeSymbol)
	if g.OwnSamples || g.Replacement {
		return max(groups, g.Most)
	}
	return max(groups, g.Most, g.Samples)
}

func (g *Groups) countFor(positions int) int {
	return cmp.Or(g.Count, sampling.DefaultCustody(positions).Groups)
}

// grouped is what the cost of a shape on such a route follows from, whether it is guessed or built.
type grouped struct {
	positions, floor, rootBytes int
	// samples is how many distinct ones give the request's odds.
	samples int
	// batches sizes so many distinct positions, drawn at random, in one batch for each group.
	batches func(count int) float64
}

// moved is what a search for groups minimises: the geometric mean of all groups, which the producer and full nodes move,
// and of what a light node needs. So a percent counts the same on either side, since which is the slower depends on
// the links. A sum would need weights for those and for the route's repeats, which suit one network and not the next.
// It is infinite for a shape that the scenario cannot use.
func (req Request) moved(shape grouped) float64 {
	g := req.Groups
	if shape.positions < req.leastPositions() {
		return math.Inf(1)
	}
	// Where the scenario fixes the samples, the cheapest shapes are those that hide withholding best.
	// So a shape that falls short of the odds pays for as many rounds as would reach them.
	rounds := 1.0
	if g.OwnSamples || g.Samples > 0 {
		miss := req.fixedMiss(shape)
		if !(miss < 1) {
			return math.Inf(1)
		}
		rounds = max(1, math.Log(req.Failure)/math.Log(miss))
	}
	count := float64(g.countFor(shape.positions))
	all := shape.batches(shape.positions)
	if g.Headers {
		all += count * float64(shape.rootBytes)
	}
	kept := float64(g.Fewest) / count
	light := float64(shape.rootBytes) + kept*all
	if !g.OwnSamples {
		// Samples in its own groups take no reply.
		light += (1 - kept) * shape.batches(g.distinctSamples(shape))
	}
	return rounds * math.Sqrt(all*light)
}

func (g *Groups) distinctSamples(shape grouped) int {
	switch {
	case g.Samples == 0:
		return shape.samples
	case !g.Replacement:
		return g.Samples
	}
	positions := float64(shape.positions)
	undrawn := math.Pow(1-1/positions, float64(g.Samples))
	return int(math.Round(positions * (1 - undrawn)))
}

// fixedMiss bounds the odds that a light node misses withholding, if the scenario fixes its samples.
func (req Request) fixedMiss(shape grouped) float64 {
	g := req.Groups
	if !g.OwnSamples {
		draw := sampling.Plan{Positions: shape.positions, Count: g.Samples, Replacement: g.Replacement}
		return sampling.Tolerant{Plan: draw, Tolerate: req.Tolerate}.Miss(shape.floor)
	}
	// The node draws whole groups, and the producer refuses as few as can hold the floor.
	count := g.countFor(shape.positions)
	draw := sampling.Plan{Positions: count, Count: g.Fewest}
	tolerated := req.Tolerate / (shape.positions / count)
	return sampling.Tolerant{Plan: draw, Tolerate: tolerated}.Miss(fewestGroups(shape.floor, shape.positions, count))
}

// fewestGroups is how many of count groups it takes to hold so many of the positions.
func fewestGroups(held, positions, count int) int {
	size := positions / count
	longer := positions % count
	if held <= longer*(size+1) {
		return sets.CeilDiv(held, size+1)
	}
	return sets.CeilDiv(held-longer, size)
}

// cost is what the search minimises, for a shape that is built.
func (req Request) cost(s scheme.Scheme, costs Costs) float64 {
	if req.Groups == nil {
		return float64(costs.DownloadBytes)
	}
	positions := scheme.Base(s).N
	custody := sampling.Custody{Groups: req.Groups.countFor(positions)}
	replies := func(drawn []int) (bytes int) {
		for _, part := range custody.Split(drawn) {
			bytes += wire.SampleReplySize(s, part)
		}
		return bytes
	}
	batches := func(count int) float64 {
		if count == positions {
			return float64(replies(sets.Upto(positions)))
		}
		mean, _ := MeanOverDraws(s, count, func(drawn []int) (int, error) { return replies(drawn), nil })
		return float64(mean)
	}
	return req.moved(grouped{positions: positions, floor: costs.Floor, rootBytes: costs.RootBytes, samples: costs.Samples, batches: batches})
}
