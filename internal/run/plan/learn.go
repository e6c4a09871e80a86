package plan

import (
	"context"
	"crypto/sha256"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/coding/stalling"
)

// observedPositions is about how many an attacker has a strategy draw, and mostDraws bounds the draws that it asks for.
const observedPositions, fewestDraws, mostDraws = 500_000, 200, 20_000

// Learn finds a stalling set by calling the strategy, with the public ids of the light nodes that are there from the start.
// Their private randomness stays unknown: it makes up its own.
func (p *Plan) Learn(ctx context.Context, effort int) []int {
	nodes := min(p.Scenario.Nodes.Light, mostTargets)
	draws := min(max(observedPositions/p.Sampling.Count, fewestDraws), mostDraws)
	ids := make([][sha256.Size]byte, nodes)
	if p.Scenario.Sampling.Strategy.Custom() != "" {
		parallel.Each(nodes, BytesPerID, func(number int) { ids[number] = p.LightID(number) })
	}
	random := p.Random(Learning, 0)
	draw := func(number int) []int {
		k := p.KeepingOf(number)
		positions, _ := k.Sampling.Task(ids[number], random).Draw(k.Strategy) // the registry tells of a strategy that fails
		return positions
	}
	observe := func(count int) (all [][]int) {
		for i := range count {
			// Spread over all nodes, since classes take them in order.
			all = append(all, draw(i*max(nodes, count)/count%nodes))
		}
		return all
	}
	o := stalling.Observed{Tolerate: p.Sampling.Tolerate}
	if p.WholeGroups() {
		o.Groups = p.Custody
	}
	if slices.EqualFunc(observe(fewestDraws), observe(fewestDraws), slices.Equal) {
		// The ids decide the draws, so these are the very ones that will be made.
		const spare = 20
		o.Draws = observe(min(nodes, spare*draws))
	} else {
		o.Draws = observe(draws)
		o.Fresh = observe(draws)
	}
	return stalling.Learn(ctx, p.Scheme, o, effort)
}
