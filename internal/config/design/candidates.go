package design

import (
	"crypto/sha256"
	"math"
	"math/bits"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/codedtree"
	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// The range of the search.
const (
	// leastK keeps a tiny block from becoming one symbol, which leaves nothing to sample.
	leastK = 16
	mostK  = 1 << 17
	// mostCoarseK is for schemes whose threshold takes a search of its own, or is 1.
	mostCoarseK = 1 << 11
	// Below these sizes, paths outweigh whatever smaller symbols save.
	leastTreeSymbol, leastFlatSymbol = 256, 64
	// mostShrink bounds the factor between one layer's data and the next one's.
	mostShrink = 9
)

// candidate is a shape, and a guess at its cost by which shapes take turns.
type candidate struct {
	spec  scheme.Spec
	guess float64
	// slack is how far below the guess the cost may lie.
	slack float64
	// effort is what designing its base code takes.
	effort int
	// size is what the trade-offs vary, in doublings: K, or else the rank of the keys that are searched too.
	size int
}

// candidates lists the shapes worth trying for a request without zeros.
func candidates(maker Maker, req Request) ([]candidate, error) {
	rate := simpleFraction(req.Rate)
	simple := rate.Float()
	if !(req.Rate > 0 && req.Rate < 1) {
		simple = req.Rate // for the scheme to refuse, or to ignore
	}
	// A small shape tells whether the scheme has layers, and how dense its graphs are.
	probe, err := maker(scheme.Spec{
		Scheme: req.Scheme, Keys: req.Keys, K: rate.Num * sets.CeilDiv(64, rate.Num), Rate: simple, Layers: 1, SymbolSize: leastFlatSymbol,
	})
	if err != nil {
		return nil, err
	}
	if _, err := scheme.WithDecoder(probe, req.Decoder); err != nil {
		return nil, &keyed.Error{Key: "decoder", Err: err}
	}
	if probe.Spec().Layers == 0 {
		return unguessed(flatShapes(req, probe.Spec().Rate > 0)), nil
	}
	if math.Abs(simple-req.Rate) > formulas.Dust {
		return nil, keyed.Errorf("rate", "%v is no simple fraction; the nearest that is one is %d/%d", req.Rate, rate.Num, rate.Den)
	}
	guessers := newGuessers(probe, req)
	shapes := treeShapes(req, rate, guessers != nil)
	if guessers == nil {
		return unguessed(shapes), nil
	}
	if req.Groups != nil {
		slices.SortStableFunc(shapes, func(a, b scheme.Spec) int { return a.K - b.K })
	}
	found := make([][]candidate, len(guessers))
	parallel.Each(len(guessers), parallel.MinBytes, func(i int) { found[i] = guessers[i].candidates(shapes, rate, req) })
	if len(found) > 1 {
		for rank, family := range found {
			for i := range family {
				family[i].size = octave(rank + 2)
			}
		}
	}
	return slices.Concat(found...), nil
}

func unguessed(shapes []scheme.Spec) (found []candidate) {
	for _, spec := range shapes {
		found = append(found, candidate{spec: spec, slack: guessSlack, size: octave(spec.K)})
	}
	return found
}

// flatShapes lists square numbers, which no scheme has to round up.
func flatShapes(req Request, coded bool) []scheme.Spec {
	limit := mostK
	if !coded {
		limit = mostCoarseK // nearly all symbols must be sampled, whatever their size
	}
	var found []scheme.Spec
	for side := int(math.Sqrt(leastK)); side*side <= req.mostK(leastFlatSymbol, limit); side = nextRound(side, 6) {
		found = append(found, req.fit(scheme.Spec{Scheme: req.Scheme, Keys: req.Keys, K: side * side, Rate: req.Rate}))
	}
	return found
}

// treeShapes lists the trees whose layers come out whole. Unless fine, it keeps to
// the usual q and to top layers that double.
func treeShapes(req Request, rate codedtree.Fraction, fine bool) []scheme.Spec {
	usualQ := rate.Den * sets.CeilDiv(2, rate.Num) // the least that shrinks layers by a whole factor
	leastQ, mostQ, digits, limit := rate.Den/rate.Num+1, max(mostShrink*rate.Den/rate.Num, usualQ), 5, mostK
	if !fine {
		leastQ, mostQ, digits, limit = usualQ, usualQ, 1, mostCoarseK
	}
	limit = max(req.mostK(leastTreeSymbol, limit), 2*rate.Num)
	var shapes []scheme.Spec
	for q := leastQ; q <= mostQ; q++ {
		shrink := codedtree.NewFraction(q*rate.Num, rate.Den)
		// The smallest tree of each depth has base and top data symbols; the others are its multiples.
		for layers, base, top := 1, rate.Num, rate.Num; base <= limit; layers, base, top = layers+1, base*shrink.Num, top*shrink.Den {
			if layers == 1 && q != usualQ {
				continue // q plays no part there
			}
			for m := 1; m*base <= limit && m*top*sha256.Size < req.MaxRoot; m = nextRound(m, digits) {
				if m*base >= leastK {
					shapes = append(shapes, req.fit(scheme.Spec{Scheme: req.Scheme, Keys: req.Keys, K: m * base, Rate: req.Rate, Q: q, Layers: layers}))
				}
			}
		}
	}
	return shapes
}

func (req Request) mostK(leastSymbol, limit int) int {
	// Even a tiny block needs a position for each group.
	return min(max(req.BlockSize/leastSymbol, 4*leastK, 2*req.leastPositions()), limit)
}

// fit gives a shape the smallest symbols that hold the block.
func (req Request) fit(spec scheme.Spec) scheme.Spec {
	spec.SymbolSize = max(sets.CeilDiv(req.BlockSize, spec.K), 1)
	return spec
}

// nextRound returns the next number that has at most so many significant bits.
func nextRound(n, digits int) int { return n + 1<<max(bits.Len(uint(n))-digits, 0) }

// simpleFraction returns the nearest fraction between 0 and 1 with a denominator of at most 100.
func simpleFraction(rate float64) codedtree.Fraction {
	best, gap := codedtree.NewFraction(1, 2), math.Inf(1)
	for den := 2; den <= 100; den++ {
		num := min(max(int(math.Round(rate*float64(den))), 1), den-1)
		if d := math.Abs(float64(num)/float64(den) - rate); d < gap-formulas.Dust {
			best, gap = codedtree.NewFraction(num, den), d
		}
	}
	return best
}
