package compare

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/pcmt/polar"
)

// code is one base layer under both ways of freezing.
type code struct {
	k    int
	rate float64
	// naive and sef are the threshold's share of the length.
	naive, sef float64
}

// designCodes returns codes for each family's rate, about eight for each doubling of K.
func designCodes(mostK int) ([][]code, error) {
	const step = 6 // gives a whole length at all three rates
	codes := make([][]code, len(families))
	for i, f := range families {
		for m := 4; m*step <= mostK; m += 1 << max(bits.Len(uint(m))-4, 0) {
			k := m * step
			length := int(math.Round(float64(k) / f.rate))
			whole, err := polar.Naive(length, k)
			if err != nil {
				return nil, err
			}
			sef, err := polar.SEF(length, k)
			if err != nil {
				return nil, err
			}
			codes[i] = append(codes[i], code{k, f.rate, share(whole), share(sef)})
		}
	}
	return codes, nil
}

func share(c *polar.Code) float64 { return float64(c.Threshold()) / float64(c.Length()) }

// advantage is the logarithm of a plain Merkle tree's odds of failure over the code's.
func (c code) advantage() float64 {
	return float64(c.k/budgetShare) * (math.Log1p(-1/float64(c.k)) - math.Log1p(-c.sef))
}

// slope is what the scaling law bounds from below, and lemmaSlope what its proof arrives at.
func (c code) slope() float64      { return c.advantage() / c.rootK() }
func (c code) lemmaSlope() float64 { return 2 * math.Sqrt(c.rate) / budgetShare }
func (c code) rootK() float64      { return math.Sqrt(float64(c.k)) }

// codeCurve is one of the two curves that a figure has for each rate.
type codeCurve struct {
	label, scheme string
	y             func(code) float64
}

func codeFigure(f figure, codes [][]code, x func(design.Shape) float64, curves ...codeCurve) figure {
	f.x, f.ofCodes = x, true
	for _, family := range codes {
		for _, curve := range curves {
			for _, c := range family {
				f.add(fmt.Sprintf("%s, rate %g", curve.label, c.rate), datum{shape: design.Shape{Scheme: curve.scheme, K: c.k, Rate: c.rate}, y: curve.y(c)})
			}
		}
	}
	return f
}

func plainK(s design.Shape) float64 { return float64(s.K) }
func rootK(s design.Shape) float64  { return math.Sqrt(float64(s.K)) }

var kAxis = chart.Axis{Label: "K, data symbols", Log: true}

func freezingFigures(codes [][]code) []figure {
	const mostShownK = 2200 // the teeth of longer codes repeat these
	short := make([][]code, len(codes))
	for i, family := range codes {
		short[i] = slices.DeleteFunc(slices.Clone(family), func(c code) bool { return c.k > mostShownK })
	}
	samples := func(share float64) float64 {
		return float64(formulas.Formulas{Share: share}.Samples(design.PaperGoal().Failure))
	}
	return []figure{
		codeFigure(figure{file: "freezing-threshold", column: "threshold_over_length", plot: chart.Plot{
			Title: "Share of the base layer that stalls it", X: kAxis, Y: chart.Axis{Label: "threshold / length", Unit: chart.Percent, Log: true},
		}}, short, plainK,
			codeCurve{"SEF", unpruned, func(c code) float64 { return c.sef }},
			codeCurve{"naive", naive, func(c code) float64 { return c.naive }}),
		codeFigure(figure{file: "freezing-saving", column: "share_of_samples_saved", caption: "For 99% detection of an attack on the base layer.", plot: chart.Plot{
			Title: "Samples that SEF saves over naive freezing", X: kAxis, Y: chart.Axis{Label: "samples saved", Unit: chart.Percent},
		}}, short, plainK,
			codeCurve{"SEF", unpruned, func(c code) float64 { return 1 - samples(c.sef)/samples(c.naive) }}),
	}
}

func scalingFigures(codes [][]code) []figure {
	return []figure{
		codeFigure(figure{file: "scaling-law", column: "log_failure_ratio", plot: chart.Plot{
			Title: "Advantage over a plain Merkle tree", X: chart.Axis{Label: "√K"}, Y: chart.Axis{Label: "ln(uncoded failure / polar failure)"},
		}}, codes, rootK,
			codeCurve{"SEF", unpruned, code.advantage},
			codeCurve{"lemma", "", func(c code) float64 { return c.lemmaSlope() * c.rootK() }}),
		codeFigure(figure{file: "scaling-slope", column: "log_failure_ratio_over_root_k", plot: chart.Plot{
			Title: "Advantage over a plain Merkle tree, divided by √K", X: kAxis, Y: chart.Axis{Label: "advantage / √K", Include: []float64{0}},
		}}, codes, plainK,
			codeCurve{"SEF", unpruned, code.slope},
			codeCurve{"lemma", "", code.lemmaSlope}),
	}
}
