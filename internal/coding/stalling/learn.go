package stalling

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// learnBudget bounds the symbols and drawn positions that Learn looks at, for each unit of effort. It counts steps and not time, so that it ends alike on every machine.
const learnBudget = 150_000_000

// mostDescents ends the search on a small code, where each costs next to nothing.
const mostDescents = 400

// Observed is what is known of how light nodes draw.
type Observed struct {
	// Draws each hold distinct positions, ascending. The search is fitted to them.
	Draws [][]int
	// Fresh has others, by which its results are ranked. It is nil if nodes will draw just Draws.
	Fresh    [][]int
	Tolerate int
	// Groups is zero unless a group is served whole or not at all.
	Groups sampling.Custody
}

// Learn returns symbols, by number, that stall the block, and of the sets that it finds fool the most draws. A better set may exist.
// It gives the best so far if the context ends.
func Learn(ctx context.Context, layout scheme.Layout, o Observed, effort int) []int {
	l := &learner{ctx: ctx, budget: int64(effort) * learnBudget, Observed: o, layout: layout, random: rand.New(rand.NewPCG(0, 1)), classes: newClasses(scheme.Base(layout).N, o)}
	layers := layout.Layers()
	for i, layer := range slices.Backward(layers) {
		l.consider(symbolsOf(layer, layout.StoppingSet(i+1)))
		l.peelCost += int64(layer.Variables + layer.N)
	}
	for number := len(layers); number > 0; number-- {
		l.consider(l.blindSpot(number))
	}
	l.searchSquare()
	for round := 0; round < mostDescents && l.within(1) && !l.foolsAll(); round++ {
		l.searchOnce(round)
	}
	if l.best.symbols == nil {
		return layout.StoppingSet(len(layers))
	}
	return l.best.symbols
}

type learner struct {
	Observed
	classes
	ctx    context.Context
	layout scheme.Layout
	random *rand.Rand
	best   scored
	// spent is the part of the budget that is used, and peelCost what one attempt at decoding adds to it.
	budget, spent, peelCost int64
}

// scored is a stalling set, held against the draws that rank them.
type scored struct {
	symbols []int
	refused []bool
	fooled  int
	// near also counts the others, each half as much for every further position that it lacks.
	near float64
}

func (l *learner) ranking() [][]int {
	if l.Fresh != nil {
		return l.Fresh
	}
	return l.Draws
}

// within reports whether it has spent less than so many times its budget.
func (l *learner) within(times int64) bool { return l.spent/times < l.budget && l.ctx.Err() == nil }

func (l *learner) foolsAll() bool { return l.best.fooled == len(l.ranking()) }

// searchOnce gives the base layer every second round. It takes turns between a new start and one near the best so far.
func (l *learner) searchOnce(round int) {
	layers := len(l.layout.Layers())
	layer := layers
	if round%2 == 1 {
		layer = layers - round/2%layers
	}
	hidden := sets.All(len(l.members))
	if round%4 >= 2 && l.best.symbols != nil {
		layer = LayerOf(l.layout, l.best.symbols[0])
		hidden = l.touching(l.best.refused)
		more := 1 / float64(int(2)<<l.random.IntN(4))
		for class := range hidden {
			hidden[class] = hidden[class] || l.random.Float64() < more
		}
	}
	// From counting every draw alike to heeding only those that are nearly served.
	focuses := []float64{0.7, 0, 0.2, 1.5, 3}
	d := &descent{learner: l, layer: layer, hidden: hidden, focus: focuses[round%len(focuses)], noise: min(0.5, 0.02*float64(round))}
	l.consider(d.run())
}

// LayerOf returns the number of a symbol's.
func LayerOf(layout scheme.Layout, symbol int) int {
	return 1 + slices.IndexFunc(layout.Layers(), func(l scheme.Layer) bool { return symbol >= l.Offset && symbol < l.Offset+l.N })
}

// blindSpot is what a layer's decoder lacks if it gets every position that anyone has drawn.
func (l *learner) blindSpot(layer int) []int {
	undrawn := sets.All(len(l.members))
	for _, draw := range l.draws {
		for _, part := range draw.parts {
			undrawn[part.class] = false
		}
	}
	return l.stall(layer, undrawn)
}

// stall returns the symbols of a layer that stay unknown if some classes are not served, or nil if it decodes. Those above it are served.
func (l *learner) stall(number int, hidden []bool) []int {
	l.spent += l.peelCost
	layers := l.layout.Layers()
	served := make([]bool, scheme.Symbols(l.layout))
	for position, class := range l.of {
		served[position] = !hidden[class]
	}
	for _, above := range layers[:number-1] {
		copy(served[above.Offset:], sets.All(above.N))
	}
	if end := l.layout.Peel(served, nil); end.State == scheme.Stalled && end.Layer == number {
		return symbolsOf(layers[number-1], end.Missing)
	}
	return nil
}

// refusedBy marks the base positions that light nodes cannot get without some symbols.
func (l *learner) refusedBy(symbols []int) []bool {
	refused := unservable(l.layout, symbols)[:len(l.of)]
	if l.Groups.Groups == 0 {
		return refused
	}
	groups := l.touching(refused)
	for position, class := range l.of {
		refused[position] = groups[class]
	}
	return refused
}

// consider keeps a set that stalls the block and beats the best so far.
func (l *learner) consider(symbols []int) {
	if len(symbols) == 0 || slices.Equal(symbols, l.best.symbols) {
		return
	}
	s := scored{symbols: symbols, refused: l.refusedBy(symbols)}
	for _, draw := range l.ranking() {
		lacking := 0
		for _, position := range draw {
			if s.refused[position] {
				lacking++
			}
		}
		if lacking <= l.Tolerate {
			s.fooled++
		}
		s.near += math.Ldexp(1, min(0, l.Tolerate-lacking))
		l.spent += int64(len(draw))
	}
	if (l.best.symbols == nil || l.beats(s, l.best)) && Stalls(l.layout, symbols) {
		l.best = s
	}
}

// beats goes by the near misses where the counts differ by no more than chance.
func (l *learner) beats(a, b scored) bool {
	chance := 0.0
	if l.Fresh != nil {
		all := float64(len(l.Fresh))
		fooled := float64(a.fooled+b.fooled) / 2
		chance = 2 * math.Sqrt(2*fooled*(1-fooled/all))
	}
	if gap := float64(a.fooled - b.fooled); math.Abs(gap) > chance {
		return gap > 0
	}
	return a.near > b.near
}
