package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

// phaseTable shows one phase: the rates that matter in it, and how verdicts ended.
func (r *Result) phaseTable(cells []cell) chart.Table {
	rates := slices.DeleteFunc(subjects(), func(s subject) bool { return s.columns == nil || !s.mattersIn(cells) })
	return table.Of(cells, func(row *table.Row, c cell) {
		r.addKeys(row, c)
		row.Add("blocks", strconv.Itoa(c.Blocks))
		for _, s := range rates {
			for i, text := range s.words(c) {
				row.Add(s.columns[i], text)
			}
		}
		f := c.Figures()
		for _, count := range figures.Shown() {
			applies := count.Applies(f)
			n := count.Of(f)
			row.AddIf(applies && (!count.Rare || n > 0), count.Heading, table.OrDash(applies && (count.Unit != figures.Bytes || n > 0), table.Value(count.Unit, n)))
		}
		formula := *cmp.Or(c.FormulaBytes, new(int64))
		row.AddIf(c.Oracle != nil, "formula", table.OrDash(formula > 0, units.RoundSize(formula)))
	})
}

func (s subject) words(c cell) []string {
	cells := []string{"-", "-", "-"}
	nothingToDetect := s.detects && collector.OnlyFalseAlarms(c.Light)
	if r, ok := s.read(c); ok && !nothingToDetect {
		cells[0], cells[1] = table.Percent(r.Y), table.Interval(r.Low, r.High)
		if r.Theory != nil {
			cells[2] = table.Odds(*r.Theory)
		}
	}
	if s.detects {
		miss := c.Detection.Miss
		cells = append(cells, table.OrDash(miss != nil, words.Fraction(*cmp.Or(miss, new(0.0)))))
	}
	return cells
}

// spanned is the mean of some runs and their range, in words.
type spanned struct{ mean, span string }

func rangeWords(r collector.Range, word func(float64) string) spanned {
	if r.Runs == 0 {
		return spanned{"-", "-"}
	}
	return spanned{word(r.Mean), word(r.Min) + " to " + word(r.Max)}
}

func (r *Result) addRange(row *table.Row, needed bool, heading string, text spanned) {
	row.AddIf(needed, heading, text.mean)
	row.AddIf(needed && r.Repeats > 1, "range", text.span)
}

// addKeys starts a row with the values of its point.
func (r *Result) addKeys(row *table.Row, c cell) {
	for i, axis := range r.Axes {
		var value string
		if c.Values != nil {
			value = c.Values[i]
		}
		row.Add(r.shortKey(axis), value)
	}
}

// shortKey drops the start of a key within a phase, unless another axis would then share the name.
func (r *Result) shortKey(axis Axis) string {
	short := func(a Axis) string {
		if _, rest, ok := strings.Cut(a.Key, ".attacks."); ok {
			return rest
		}
		return a.Key
	}
	if slices.ContainsFunc(r.Axes, func(other Axis) bool { return other.Key != axis.Key && short(other) == short(axis) }) {
		return axis.Key
	}
	return short(axis)
}

// remarks says what a phase's table leaves out.
func remarks(cells []cell) (lines []string) {
	var bounds []int
	var whyNone []string
	byBlock := false
	for _, c := range cells {
		if c.Recovering != nil && c.Recovering.Bound != nil && c.Recovery.Bound != nil {
			bounds = append(bounds, *c.Recovery.Bound)
		}
		byBlock = byBlock || c.Detection.ByBlock && c.Light.Rejected > c.Light.FalseAlarms
		if why := c.Detection.NoPrediction; why != "" && len(whyNone) == 0 {
			whyNone = []string{"No prediction at some points: " + why + "."}
		}
	}
	if slices.ContainsFunc(cells, func(c cell) bool { return len(c.Attacks) > 0 }) {
		lines = append(lines, "Attack: "+attacksOf(cells)+".")
	}
	if len(slices.Compact(bounds)) == 1 {
		lines = append(lines, fmt.Sprintf("The samples of %d light nodes guarantee recovery with odds of 99%%.", bounds[0]))
	}
	if byBlock {
		lines = append(lines, "The verdicts on a block can rise and fall together, so only more blocks narrow detection's interval.")
	}
	return append(lines, whyNone...)
}
