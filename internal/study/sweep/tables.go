package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

// phaseTable shows one phase: the rates that matter in it, and how verdicts ended.
func (r *Result) phaseTable(cells []cell) chart.Table {
	rates := slices.DeleteFunc(subjects(), func(s subject) bool { return s.columns == nil || !s.mattersIn(cells) })
	t := chart.Table{Header: append(r.shortKeys(), "blocks")}
	for _, s := range rates {
		t.Header = append(t.Header, s.columns...)
	}
	counts := slices.DeleteFunc(figures.Shown(), func(n figures.Count) bool {
		return !slices.ContainsFunc(cells, func(c cell) bool { return n.Applies(c.Figures()) && (!n.Rare || n.Of(c.Figures()) > 0) })
	})
	for _, count := range counts {
		t.Header = append(t.Header, count.Heading)
	}
	dispersed := slices.ContainsFunc(cells, func(c cell) bool { return c.Oracle != nil })
	if dispersed {
		t.Header = append(t.Header, "formula")
	}
	for _, c := range cells {
		row := append(slices.Clone(c.values), strconv.Itoa(c.Blocks))
		for _, s := range rates {
			row = append(row, s.words(c)...)
		}
		for _, count := range counts {
			row = append(row, countWord(count, c.Figures()))
		}
		if dispersed {
			row = append(row, design.OrDash(int(*cmp.Or(c.FormulaBytes, new(int64))), units.RoundSize))
		}
		t.Add(row...)
	}
	return t
}

func countWord(n figures.Count, f *report.Figures) string {
	switch {
	case !n.Applies(f):
		return "-"
	case n.Bytes:
		return design.OrDash(int(n.Of(f)), units.RoundSize)
	}
	return strconv.FormatInt(n.Of(f), 10)
}

func (s subject) words(c cell) []string {
	cells := []string{"-", "-", "-"}
	nothingToDetect := s.withoutFalseAlarms && collector.OnlyFalseAlarms(c.Light)
	if r, ok := s.read(c); ok && !nothingToDetect {
		cells[0], cells[1] = table.Percent(r.value), table.Interval(r.low, r.high)
		if r.theory != nil {
			cells[2] = table.Odds(*r.theory)
		}
	}
	if s.more != nil {
		cells = append(cells, s.more(c)...)
	}
	return cells
}

func missWords(c cell) []string {
	if c.Detection.Miss == nil {
		return []string{"-"}
	}
	return []string{words.Fraction(*c.Detection.Miss)}
}

func (r *Result) shortKeys() (keys []string) {
	for _, axis := range r.Axes {
		keys = append(keys, r.shortKey(axis))
	}
	return keys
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
