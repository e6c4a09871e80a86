package stalling

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func layoutOf(t *testing.T, spec scheme.Spec) scheme.Layout {
	t.Helper()
	spec.SymbolSize = 64
	layout, err := registry.Builtin().NewScheme(spec)
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

// passing counts the draws that lack no more than they tolerate.
func passing(o Observed, refused []bool) (draws int) {
	for _, draw := range o.Draws {
		if len(draw)-len(sets.Without(draw, refused)) <= o.Tolerate {
			draws++
		}
	}
	return draws
}

// bestByExhaustion hides each set of symbols of each layer in turn.
func bestByExhaustion(layout scheme.Layout, o Observed) (best int) {
	for _, layer := range layout.Layers() {
		hidden := make([]bool, scheme.Symbols(layout))
		for set := range uint(1) << layer.N {
			for position := range layer.N {
				hidden[layer.Offset+position] = set>>position&1 == 1
			}
			refused := layout.Unservable(hidden)
			if draws := passing(o, refused); draws > best && layout.Peel(sets.Complement(refused), nil).State == scheme.Stalled {
				best = draws
			}
		}
	}
	return best
}

// skewed draws favour some positions, which are other ones for each seed.
func skewed(seed uint64, positions, count, nodes int) (draws [][]int) {
	random := rand.New(rand.NewPCG(seed, 0))
	order := random.Perm(positions)
	for range nodes {
		var draw []int
		for range count {
			draw = append(draw, order[min(random.IntN(positions), random.IntN(positions))])
		}
		slices.Sort(draw)
		draws = append(draws, slices.Compact(draw))
	}
	return draws
}

func TestLearnFindsTheOptimumOfSmallCodes(t *testing.T) {
	betterThanPlain := 0
	for _, spec := range []scheme.Spec{
		{Scheme: "prpcmt", K: 6, Rate: 0.5, Q: 4, Layers: 2},
		{Scheme: "pcmt", K: 6, Rate: 0.5, Q: 4, Layers: 1},
		{Scheme: "lcmt", K: 6, Rate: 0.5, Q: 4, Layers: 1},
		{Scheme: "rs2d", K: 4, Rate: 0.25},
	} {
		layout := layoutOf(t, spec)
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(spec.Scheme, seed), func(t *testing.T) {
				o := Observed{Draws: skewed(seed, scheme.Base(layout).N, 3, 60), Tolerate: int(seed % 2)}
				found := Learn(t.Context(), layout, o, 1)
				best := bestByExhaustion(layout, o)
				if got := passing(o, unservable(layout, found)); got != best || !Stalls(layout, found) {
					t.Errorf("hiding %v fools %d, and the optimum is %d", found, got, best)
				}
				layers := layout.Layers()
				if passing(o, unservable(layout, symbolsOf(layers[len(layers)-1], layout.StoppingSet(len(layers))))) < best {
					betterThanPlain++
				}
			})
		}
	}
	if betterThanPlain < 8 {
		t.Errorf("the optimum beats the default set in only %d of 16 cases, which shows little", betterThanPlain)
	}
}

func TestLearnFindsABlindSpot(t *testing.T) {
	for _, spec := range []scheme.Spec{{Scheme: "prpcmt", K: 128, Rate: 0.5, Q: 4, Layers: 4}, {Scheme: "lcmt", K: 128, Rate: 0.5, Q: 4, Layers: 3}, {Scheme: "rs2d", K: 64, Rate: 0.25}} {
		layout := layoutOf(t, spec)
		positions := scheme.Base(layout).N
		random := rand.NewPCG(1, 2)
		// Nodes draw from the first fifth alone, which is fewer positions than the block has data.
		observe := func() (draws [][]int) {
			for range 300 {
				draws = append(draws, sampling.Plan{Positions: positions / 5, Count: 20}.Draw(random))
			}
			return draws
		}
		found := Learn(t.Context(), layout, Observed{Draws: observe(), Fresh: observe()}, 1)
		if got := passing(Observed{Draws: observe()}, unservable(layout, found)); got != 300 || !Stalls(layout, found) {
			t.Errorf("%s: hiding %v fools %d of 300", spec.Scheme, found, got)
		}
	}
}

func TestLearnStallsTheBlockEvenIfItHasNoTime(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	layout := layoutOf(t, scheme.Spec{Scheme: "prpcmt", K: 128, Rate: 0.5, Q: 4, Layers: 4})
	if found := Learn(ctx, layout, Observed{Draws: skewed(1, scheme.Base(layout).N, 10, 500)}, 100); !Stalls(layout, found) {
		t.Errorf("the block decodes without %v", found)
	}
}
