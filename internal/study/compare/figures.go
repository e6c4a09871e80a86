package compare

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

// The symbol sizes of the paper's figures.
const (
	smallSymbol  = 1000
	rootSymbol   = 10_000
	mediumSymbol = 50_000
	largeSymbol  = 200_000
)

var (
	symbolSizes = []int{smallSymbol, 2000, 3000, 5000, rootSymbol, 20_000, 30_000, mediumSymbol, 100_000, largeSymbol}
	treeSchemes = []string{pruned, unpruned, ldpc}
	// pens keep each scheme's colour and marker through all figures.
	pens = map[string]int{pruned: 1, unpruned: 3, ldpc: 2}
)

func (q quantity) figure(file, title, xLabel string, x func(design.Shape) float64) figure {
	plot := chart.Plot{Title: q.title + " " + title, X: chart.Axis{Label: xLabel, Unit: chart.Bytes, Log: true}, Y: chart.Axis{Label: q.axis, Unit: q.unit, Log: true}}
	if q.unit == chart.Odds {
		plot.Setting = []chart.Fact{{Text: "The paper's bound on the odds, not those of a real attack"}, {Text: "A light node spends a third of the block on samples"}}
	}
	return figure{file: q.file + "-" + file, column: q.column, plot: plot, x: x, byThreshold: q.byThreshold}
}

// mostSolvedK is the largest K for which the paper gives an lcmt threshold. Beyond it
// our bounds are so hopeful that their curves would flatten all others.
const mostSolvedK = 512

func (q quantity) shows(name string, k int) bool {
	return name != ldpc || !q.byThreshold || k <= mostSolvedK
}

// provenNote says how far the lcmt curves are exact.
func (s *Study) provenNote() string {
	var limits []string
	for _, f := range families {
		proven := 0
		for _, k := range f.ks(ldpc, s.scale.leastK, s.scale.mostK) {
			if !s.trees[f.shape(ldpc, k)].Guaranteed {
				break
			}
			proven = k
		}
		limits = append(limits, fmt.Sprintf("%d at rate %g", proven, f.rate))
	}
	return fmt.Sprintf("lcmt thresholds are proven up to K %s. Beyond that, a curve marked \"at best\" rests on the smallest stopping set found, "+
		"so the truth is on it or above. Those curves end at K %d, the largest that the paper solves.", words.And(limits), mostSolvedK)
}

func (q quantity) datum(t tree, symbolSize int) datum {
	shape := t.Shape
	shape.SymbolSize = symbolSize
	return datum{shape: shape, y: q.of(t, symbolSize), bound: q.byThreshold && !t.Guaranteed}
}

// againstSymbolSize has a curve for each scheme and K, at rate 1/2.
func (s *Study) againstSymbolSize(q quantity) figure {
	f := q.figure("by-symbol-size", "against symbol size", "symbol size", func(s design.Shape) float64 { return float64(s.SymbolSize) })
	for _, name := range treeSchemes {
		for _, k := range s.scale.symbolKs {
			if !q.shows(name, k) {
				continue
			}
			for _, size := range symbolSizes {
				f.add(fmt.Sprintf("%s, K %d", name, k), q.datum(s.trees[rate50.shape(name, k)], size))
			}
		}
	}
	return f
}

// setting is what one curve against block size holds fixed, besides its scheme.
type setting struct {
	label      string
	family     family
	symbolSize int
}

// againstBlockSize has a curve for each scheme and setting, along which K grows.
func (s *Study) againstBlockSize(q quantity, file, title string, names []string, settings []setting) figure {
	f := q.figure("by-block-size"+file, "against block size, "+title, "block size", func(s design.Shape) float64 { return float64(s.K * s.SymbolSize) })
	for _, name := range names {
		for _, set := range settings {
			for _, k := range set.family.ks(name, s.scale.leastK, s.scale.mostK) {
				if q.shows(name, k) {
					f.add(name+", "+set.label, q.datum(s.trees[set.family.shape(name, k)], set.symbolSize))
				}
			}
		}
	}
	return f
}

// atRates is a figure for one symbol size.
func (s *Study) atRates(q quantity, symbolSize int, names []string, rates ...family) figure {
	var settings []setting
	for _, f := range rates {
		settings = append(settings, setting{fmt.Sprint("rate ", f.rate), f, symbolSize})
	}
	return s.againstBlockSize(q, fmt.Sprintf("-%dkb", symbolSize/1000), units.FormatSize(int64(symbolSize))+" symbols", names, settings)
}

// atSymbolSizes is the figure of proofs for one rate.
func (s *Study) atSymbolSizes(rate family) figure {
	var settings []setting
	for _, size := range []int{smallSymbol, mediumSymbol, largeSymbol} {
		settings = append(settings, setting{units.FormatSize(int64(size)), rate, size})
	}
	f := s.againstBlockSize(proofShare, fmt.Sprintf("-rate-%.0f", 100*rate.rate), fmt.Sprint("rate ", rate.rate), treeSchemes, settings)
	f.caption = "One curve for each symbol size."
	return f
}

// figureShapes lists the trees that the figures need.
func (sc scale) figureShapes() []design.Shape {
	var shapes []design.Shape
	add := func(shape design.Shape) {
		if !slices.Contains(shapes, shape) {
			shapes = append(shapes, shape)
		}
	}
	for _, name := range treeSchemes {
		for _, k := range sc.symbolKs {
			add(rate50.shape(name, k))
		}
		for _, f := range families {
			for _, k := range f.ks(name, sc.leastK, sc.mostK) {
				add(f.shape(name, k))
			}
		}
	}
	return shapes
}

// figures have no data in a zero Study.
func (s *Study) figures() (figures []figure) {
	for _, group := range s.figureGroups() {
		figures = append(figures, group.figures...)
	}
	return figures
}

// figureGroup is a section of the page.
type figureGroup struct {
	title, text string
	figures     []figure
}

func (s *Study) figureGroups() []figureGroup {
	rivals := []string{pruned, ldpc}
	return []figureGroup{{
		"Against symbol size",
		"The block is K symbols, so it grows with them while the paths stay the same. A light node spends a third of the block on samples, " +
			"drawn with replacement. " + s.provenNote(),
		[]figure{s.againstSymbolSize(proofShare), s.againstSymbolSize(failureOdds), s.againstSymbolSize(dispersalCost)},
	}, {
		"Against block size",
		fmt.Sprintf("The symbol size is fixed and K grows to about %s. Rate 0.4 goes with q 5 and 4 layers, rate 0.5 with q 4 and 4 layers, "+
			"and rate 0.75 with q 4 and 3 layers. Polar curves are jagged because their thresholds are powers of two.", design.Count(s.scale.mostK)),
		[]figure{
			s.atSymbolSizes(rate50), s.atSymbolSizes(rate75),
			s.atRates(failureOdds, smallSymbol, rivals, families...), s.atRates(failureOdds, largeSymbol, rivals, families...),
			s.atRates(dispersalCost, smallSymbol, rivals, families...), s.atRates(dispersalCost, largeSymbol, rivals, families...),
			s.atRates(rootShare, rootSymbol, treeSchemes, rate50, rate75),
		},
	}, {
		"Naive freezing against SEF",
		"Both reach the same threshold. Sampling efficient freezing (SEF) also punctures the code, so the threshold is a larger share of it.",
		freezingFigures(s.codes),
	}, {
		"The √K scaling law",
		"With large symbols, a third of the block buys K/3 samples. The paper's lemma says that the logarithm of a plain Merkle tree's odds of " +
			"failure over those of the polar tree grows at least as √K, and its proof arrives at the slope 2√rate/3.",
		scalingFigures(s.codes),
	}}
}
