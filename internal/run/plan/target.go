package plan

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/coding/stalling"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// mostTargets bounds the nodes that a search aims at: with more, chance evens out what can be gained.
const mostTargets = 100_000

// stallingSet is symbols that stall a block, and the base positions that light nodes then cannot get.
type stallingSet struct {
	symbols []int
	refused []bool
}

// targeting makes Plan.Targeted. It searches once, and ranks again only when nodes have joined.
func (p *Plan) targeting() func(slot uint64) []int {
	candidates := sync.OnceValue(p.stallingSets)
	var mu sync.Mutex
	byNodes := map[int][]int{}
	return func(slot uint64) []int {
		nodes := p.lightNodesAt(slot)
		mu.Lock()
		defer mu.Unlock()
		if _, ranked := byNodes[nodes]; !ranked {
			byNodes[nodes] = p.mostFooling(candidates(), nodes)
		}
		return byNodes[nodes]
	}
}

// lightNodesAt counts those that judge a slot of the script. Slot 0 stands for the first.
func (p *Plan) lightNodesAt(slot uint64) int {
	current := p.Block(max(slot, 1) - 1).PhaseIndex
	return p.Scenario.LightNodesAfter(current + 1)
}

// stallingSets lists the searched set, and then the default attack on each layer from the base up.
// It leaves out what the decoder recovers, unless that is all of them.
func (p *Plan) stallingSets() (all []stallingSet) {
	tried := [][]int{p.searchTarget()}
	for layer := range slices.Backward(p.Scheme.Layers()) {
		tried = append(tried, p.stoppingSymbols(layer))
	}
	for _, symbols := range tried {
		if stalling.Stalls(p.Scheme, symbols) {
			unservable := p.Scheme.Unservable(sets.Of(symbols, scheme.Symbols(p.Scheme)))
			all = append(all, stallingSet{symbols, p.Refuse(unservable[:scheme.Base(p.Scheme).N])})
		}
	}
	if len(all) == 0 {
		return []stallingSet{{symbols: tried[0]}}
	}
	return all
}

// mostFooling takes the first of equals, so that a seed keeps its verdicts unless another set is truly better.
func (p *Plan) mostFooling(candidates []stallingSet, nodes int) []int {
	if len(candidates) == 1 {
		return candidates[0].symbols
	}
	var misses []float64
	if p.PublicDraws() {
		misses = p.publicMisses(candidates, nodes)
	} else {
		for _, set := range candidates {
			misses = append(misses, p.Sampling.Miss(sets.Count(set.refused)))
		}
	}
	return candidates[slices.Index(misses, slices.Max(misses))].symbols
}

// publicMisses gives for each set the weight of the nodes whose own groups lack no more positions than they tolerate.
func (p *Plan) publicMisses(candidates []stallingSet, nodes int) (misses []float64) {
	refusedByGroup := make([][]int, len(candidates))
	for i, set := range candidates {
		refusedByGroup[i] = make([]int, p.Custody.Groups)
		for _, position := range sets.Members(set.refused) {
			refusedByGroup[i][p.Custody.Group(position)]++
		}
	}
	weight, _ := p.weighing()
	fooled := make([]atomic.Int64, len(candidates))
	parallel.Each(nodes, BytesPerID, func(number int) {
		groups := p.GroupsOf(number)
		for i, refused := range refusedByGroup {
			lacking := 0
			for _, group := range groups {
				lacking += refused[group]
			}
			if lacking <= p.Sampling.Tolerate {
				fooled[i].Add(weight(number))
			}
		}
	})
	for i := range fooled {
		misses = append(misses, float64(fooled[i].Load()))
	}
	return misses
}

// searchTarget aims at the light nodes that are there from the start, if their draws are public.
func (p *Plan) searchTarget() []int {
	target := stalling.Target{Custody: p.Custody, Tolerate: p.Sampling.Tolerate}
	if p.PublicDraws() {
		target.Nodes = make([][]int, min(p.Scenario.Nodes.Light, mostTargets))
		parallel.Each(len(target.Nodes), BytesPerID, func(number int) { target.Nodes[number] = p.GroupsOf(number) })
		if weight, differ := p.weighing(); differ {
			for number := range target.Nodes {
				target.Weights = append(target.Weights, weight(number))
			}
		}
	} else if !p.WholeGroups() {
		// Private draws meet single positions, so a search by groups is only the last resort.
		if set := p.stoppingSymbols(p.lowestFloor()); stalling.Stalls(p.Scheme, set) {
			return set
		}
	}
	return stalling.Search(p.Scheme, target)
}

// weighing gives light nodes' stakes as whole numbers, whose sums do not depend on their order, and says whether they differ.
func (p *Plan) weighing() (weight func(number int) int64, differ bool) {
	var stakes []float64
	for _, k := range p.Keepings {
		for _, class := range k.classes {
			stakes = append(stakes, p.Scenario.Network.StakeOf(class))
		}
	}
	most := slices.Max(stakes)
	if slices.Min(stakes) == most {
		return func(int) int64 { return 1 }, false
	}
	return func(number int) int64 {
		stake := p.Scenario.Network.StakeOf(p.Place(report.LightNode, number).Class)
		return int64(math.Ceil(stake / most * stalling.MaxWeight))
	}, true
}

// lowestFloor returns the index of a layer. A floor is only a bound: the layer's real sets may refuse far more.
func (p *Plan) lowestFloor() int {
	layers := p.Scheme.Layers()
	lowest := len(layers) - 1
	for i, layer := range layers {
		if layer.Floor < layers[lowest].Floor {
			lowest = i
		}
	}
	return lowest
}

// stoppingSymbols is what the default attack hides of the layer with an index.
func (p *Plan) stoppingSymbols(layer int) (symbols []int) {
	offset := p.Scheme.Layers()[layer].Offset
	for _, position := range p.Scheme.StoppingSet(layer + 1) {
		symbols = append(symbols, offset+position)
	}
	return symbols
}
