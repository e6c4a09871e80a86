package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/design"
)

// differences says where the figures depart from the paper's.
func (s *Study) differences() []string {
	var found []string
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
		row, _ := c.row(name)
		if printed, ours := p.printed(name, i), p.metric.formula(*row.Paper); printed > 0 && !p.agrees(name, i, ours) {
			cells = append(cells, fmt.Sprintf("%s against %s %s at %s (%+.1f%%)",
				p.metric.mark(row, p.write(float64(ours))), p.write(printed), p.unit, shapeName(i), 100*(float64(ours)/printed-1)))
		}
	}
	if cells == nil {
		return ""
	}
	statement := fmt.Sprintf("%s, %s: the formula gives %s.", p.title, name, and(cells))
	if name == ldpc && p.metric.name == proofSize.name {
		row, _ := s.Table[0].row(ldpc)
		statement += fmt.Sprintf(" The printed sizes fit checks of degree %d; the widest check of our code at T1 has %d.",
			printedDegree, row.Layers[len(row.Layers)-1].CheckDegree)
	}
	return statement
}

func (s *Study) ldpcThreshold() string {
	row, _ := s.Table[0].row(ldpc)
	if row.Guaranteed {
		return ""
	}
	return fmt.Sprintf("Our LDPC codes are not the authors' own, and only short ones have a proven threshold. At T1 the smallest stopping set "+
		"found in the base layer has %d of %s symbols, and a smaller one may exist. So every lcmt figure marked ≥ or \"at best\" may be worse.",
		row.Threshold, design.Count(row.Layers[len(row.Layers)-1].N))
}

func (s *Study) realSquare() string {
	row, _ := s.Table[0].row("rs2d")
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
	gap := func(t tree) float64 { return float64(t.floor) / (t.Share * float64(t.Positions)) }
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
		len(trees), all, worst.K, worst.Rate, worst.floor, worst.Share*float64(worst.Positions))
}

// scalingLaw gives the slopes over the last two doublings of K, which hold a whole tooth of the curve.
func (s *Study) scalingLaw() string {
	var slopes []string
	for _, family := range s.codes {
		last := family[len(family)-1]
		low, high := last.slope(), last.slope()
		for _, c := range family {
			if 4*c.k >= last.k {
				low, high = min(low, c.slope()), max(high, c.slope())
			}
		}
		slopes = append(slopes, fmt.Sprintf("%.2f to %.2f at rate %g (the lemma's proof: %.2f)", low, high, last.rate, last.lemmaSlope()))
	}
	mostK := s.codes[0][len(s.codes[0])-1].k
	return fmt.Sprintf("Slope of the √K law, for K from %s to %s: %s.", design.Count(mostK/4), design.Count(mostK), and(slopes))
}

// rivals says, metric by metric, which scheme wins as measured, and by how much.
func (s *Study) rivals() []string {
	var found []string
	for _, m := range contested {
		var cells []string
		wins := 0
		for i, c := range s.Table {
			ours, _ := c.row(pruned)
			best, _ := m.winner(c.Rows)
			if best.Name == pruned {
				wins++
				best, _ = m.winner(slices.DeleteFunc(slices.Clone(c.Rows), func(r Row) bool { return isPolar(r.Name) }))
			}
			cells = append(cells, fmt.Sprintf("%s against %s for %s at %s", m.measuredCell(ours), m.measuredCell(best), best.Name, shapeName(i)))
		}
		verdict := fmt.Sprintf("wins on %d of %d shapes", wins, len(s.Table))
		switch wins {
		case 0:
			verdict = "loses"
		case len(s.Table):
			verdict = "wins"
		}
		found = append(found, fmt.Sprintf("On %s, prpcmt %s: %s.", m.name, verdict, and(cells)))
	}
	return found
}

func isPolar(name string) bool { return name == pruned || name == unpruned || name == "pcmt-naive" }

// Claim is something that the paper reads from its figures, checked at each point of ours.
type Claim struct {
	Text  string `json:"text"`
	Holds int    `json:"holds"`
	Fails int    `json:"fails"`
	// Open counts the points that an unproven threshold leaves undecided.
	Open int `json:"open"`
}

func (s *Study) claims() []Claim {
	allSizes := []int{smallSymbol, mediumSymbol, largeSymbol}
	small, large := allSizes[:1], allSizes[2:]
	both := []family{rate50, rate75}
	return []Claim{
		s.claim("prpcmt has smaller proofs than lcmt", proofShare, pruned, ldpc, both, allSizes),
		s.claim("Without pruning, lcmt has the smaller proofs at 1 KB and rate 0.5", proofShare, ldpc, unpruned, both[:1], small),
		s.claim("At rate 0.75, even pcmt has smaller proofs than lcmt", proofShare, unpruned, ldpc, both[1:], allSizes),
		s.claim("Pruning shrinks the root", rootShare, pruned, unpruned, both, small),
		s.claim("lcmt has a smaller root than prpcmt", rootShare, ldpc, pruned, both, small),
		s.claim("At 200 KB, prpcmt fails less often than lcmt", failureOdds, pruned, ldpc, families, large),
		s.claim("At 1 KB, lcmt fails less often than prpcmt", failureOdds, ldpc, pruned, families, small),
		s.claim("At 200 KB, prpcmt disperses less than lcmt", dispersalCost, pruned, ldpc, families, large),
		s.claim("At 1 KB, lcmt disperses less than prpcmt", dispersalCost, ldpc, pruned, families, small),
	}
}

// claim checks that one scheme's quantity is less than another's, at each K that both have.
func (s *Study) claim(text string, q quantity, less, more string, rates []family, sizes []int) Claim {
	c := Claim{Text: text}
	for _, f := range rates {
		for _, k := range f.ks(ldpc, s.scale.leastK, s.scale.mostK) {
			for _, size := range sizes {
				c.count(q.datum(s.trees[f.shape(less, k)], size, 0), q.datum(s.trees[f.shape(more, k)], size, 0))
			}
		}
	}
	return c
}

// count settles a point only if the value that comes out ahead is not a bound, which could rise.
func (c *Claim) count(less, more datum) {
	switch {
	case less.y < more.y && !less.bound:
		c.Holds++
	case less.y >= more.y && !more.bound:
		c.Fails++
	default:
		c.Open++
	}
}
