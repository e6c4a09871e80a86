package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// differences says where the figures depart from the paper's.
func (s *Study) differences() []string {
	found := []string{"The paper labels its dispersal costs GB. They are nearest to its own bound when read as GiB, so we read them so."}
	for _, p := range printedTable {
		for _, name := range tableSchemes {
			found = append(found, s.departure(p, name))
		}
	}
	found = append(found, s.ldpcThreshold(), s.realSquare(), s.realFloor(), s.scalingLaw())
	return slices.DeleteFunc(found, func(statement string) bool { return statement == "" })
}

// departure describes the cells of one scheme in one row that the formulas do not give.
func (s *Study) departure(p printedRow, name string) string {
	var cells []string
	for i, c := range s.Table {
		row := c.row(name)
		if printed, ours := p.printed(name, i), p.metric.formula(*row.Paper); printed > 0 && !p.agrees(name, i, ours) {
			cells = append(cells, fmt.Sprintf("%s for the printed %s %s at %s (%+.1f%%)",
				p.metric.mark(row, p.write(float64(ours))), p.write(printed), p.unit, shapeName(i), 100*(float64(ours)/printed-1)))
		}
	}
	if cells == nil {
		return ""
	}
	return fmt.Sprintf("%s, %s: the formula gives %s.", p.title, name, words.And(cells))
}

func (s *Study) ldpcThreshold() string {
	row := s.Table[0].row(ldpc)
	if row.Guaranteed {
		return ""
	}
	// The share of a layer that so many samples notice at the goal's odds.
	share := func(downloadBytes float64) float64 {
		return -100 * math.Expm1(math.Log(row.Failure)*float64(row.Paper.SampleBytes)/downloadBytes)
	}
	return fmt.Sprintf("Our LDPC codes are not the authors' own, and only short ones have a proven threshold. At T1 the smallest stopping set "+
		"that we find is %.1f%% of its layer, while the paper's download implies %.1f%% for its codes. So an lcmt figure marked ≥ or \"at best\" "+
		"is no guarantee, and may be much too good.", 100*formulas.Tree(row.Layers, 0).Share, share(printedDownload.printed(ldpc, 0)))
}

func (s *Study) realSquare() string {
	row := s.Table[0].row(square)
	side, width := math.Sqrt(float64(row.K)), math.Sqrt(float64(row.Layers[0].N))
	if row.K == s.scale.table[0].K {
		return ""
	}
	return fmt.Sprintf("The table's rs2d figures need square roots left unrounded, and no such square exists. The real one at T1 has %.0f×%.0f "+
		"data symbols in %.0f×%.0f; its proof measures %s, where the formula gives %s.",
		side, side, width, width, proofSize.measuredCell(row), proofSize.formulaCell(row))
}

// realFloor counts the shapes on which an attack on an upper layer may beat the paper's odds.
func (s *Study) realFloor() string {
	gap := func(t tree) float64 { return float64(t.Floor) / (t.Share * float64(t.Positions)) }
	trees := slices.DeleteFunc(slices.Collect(maps.Values(s.trees)), func(t tree) bool { return t.Scheme != pruned })
	all := len(trees)
	if trees = slices.DeleteFunc(trees, func(t tree) bool { return gap(t) > 1-1e-9 }); len(trees) == 0 {
		return ""
	}
	worst := slices.MinFunc(trees, func(a, b tree) int {
		return slices.Compare([]float64{gap(a), a.Rate, float64(a.K)}, []float64{gap(b), b.Rate, float64(b.K)})
	})
	return fmt.Sprintf("The formulas assume that proofs cover the upper layers evenly, and with punctured codes they do not. On %d of the %d prpcmt "+
		"shapes in the figures, we can guarantee less than the formulas claim; at worst (K %d, rate %g), %d unservable base positions "+
		"against %.0f. The figures show the formulas. Measured downloads and dispersals are sized for the real floor.",
		len(trees), all, worst.K, worst.Rate, worst.Floor, worst.Share*float64(worst.Positions))
}

// scalingLaw gives the slopes over two doublings of K, which hold a whole tooth of the curve.
func (s *Study) scalingLaw() string {
	const earlyK = 256
	var slopes []string
	below := true
	for _, family := range s.codes {
		span := func(mostK int) string {
			low, high := math.Inf(1), 0.0
			for _, c := range family {
				if c.k <= mostK && 4*c.k >= mostK {
					low, high = min(low, c.slope()), max(high, c.slope())
				}
			}
			return fmt.Sprintf("%.2f–%.2f", low, high)
		}
		below = below && !slices.ContainsFunc(family, func(c code) bool { return c.slope() >= c.lemmaSlope() })
		slopes = append(slopes, fmt.Sprintf("from %s to %s at rate %g (the proof has %.2f)",
			span(earlyK), span(s.scale.mostCodeK), family[0].rate, family[0].lemmaSlope()))
	}
	statement := fmt.Sprintf("Between K %d–%d and K %s–%s, the slope of the √K law goes %s.",
		earlyK/4, earlyK, design.Count(s.scale.mostCodeK/4), design.Count(s.scale.mostCodeK), words.And(slopes))
	if below {
		return "No code that we design reaches the slope in the proof of the scaling law. " + statement
	}
	return statement
}
