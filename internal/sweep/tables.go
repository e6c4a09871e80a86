package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/chart"
	"github.com/pcmtnet/pcmtnet/internal/design"
	"github.com/pcmtnet/pcmtnet/internal/report"
	"github.com/pcmtnet/pcmtnet/internal/units"
)

// table shows one phase: the rates that matter in it, and how verdicts ended.
func (r *Result) table(cells []cell) chart.Table {
	rates := slices.DeleteFunc(subjects(), func(s subject) bool { return s.columns == nil || !s.mattersIn(cells) })
	var t chart.Table
	for _, axis := range r.Axes {
		t.Header = append(t.Header, r.shortKey(axis))
	}
	t.Header = append(t.Header, "blocks")
	for _, s := range rates {
		t.Header = append(t.Header, s.columns...)
	}
	counts := countsIn(cells)
	for _, count := range counts {
		t.Header = append(t.Header, count.name)
	}
	for _, c := range cells {
		row := append(slices.Clone(c.values), strconv.Itoa(c.Blocks))
		for _, s := range rates {
			row = append(row, s.words(c.PooledPhase)...)
		}
		for _, count := range counts {
			row = append(row, count.word(c))
		}
		t.Add(row...)
	}
	return t
}

// count is a column of whole numbers.
type count struct {
	name string
	of   func(cell) int64
	// ledger marks a side chain's column, and rare one that is left out where it is 0 throughout.
	ledger, rare, bytes bool
}

func countsIn(cells []cell) []count {
	return slices.DeleteFunc([]count{
		{name: "fooled", of: func(c cell) int64 { return c.Light.Fooled }},
		{name: "false alarms", of: func(c cell) int64 { return c.Light.FalseAlarms }, rare: true},
		{name: "undecided", of: func(c cell) int64 { return c.Light.Undecided }, rare: true},
		{name: "unchecked", of: func(c cell) int64 { return c.Full.Unchecked }, rare: true},
		{name: "unchecked", of: func(c cell) int64 { return c.Full.Unchecked }, ledger: true, rare: true},
		{name: "committed", of: func(c cell) int64 { return c.Oracle.Committed }, ledger: true},
		{name: "refused", of: func(c cell) int64 { return c.Oracle.Refused }, ledger: true},
		{name: "revoked", of: func(c cell) int64 { return c.Oracle.Revoked }, ledger: true},
		{name: "undecided", of: func(c cell) int64 { return c.Oracle.Undecided }, ledger: true, rare: true},
		{name: "retrievable", of: func(c cell) int64 { return c.Oracle.Retrievable }, ledger: true},
		{name: "fooled", of: func(c cell) int64 { return c.Oracle.Fooled }, ledger: true},
		{name: "dispersed", of: func(c cell) int64 { return c.Oracle.DispersedBytes }, ledger: true, bytes: true},
		{name: "formula", of: func(c cell) int64 { return *cmp.Or(c.FormulaBytes, new(int64)) }, ledger: true, bytes: true},
	}, func(n count) bool {
		return !slices.ContainsFunc(cells, func(c cell) bool { return n.applies(c) && (!n.rare || n.of(c) > 0) })
	})
}

func (n count) applies(c cell) bool { return n.ledger == (c.Oracle != nil) }

func (n count) word(c cell) string {
	switch {
	case !n.applies(c):
		return "-"
	case n.bytes:
		return design.OrDash(int(n.of(c)), units.RoundSize)
	}
	return strconv.FormatInt(n.of(c), 10)
}

func (s subject) words(p PooledPhase) []string {
	words := []string{"-", "-", "-"}
	if r, ok := s.read(p); ok {
		words[0], words[1] = report.Percent(r.value), strings.TrimSuffix(report.Percent(r.low), "%")+" to "+report.Percent(r.high)
		if r.theory != nil {
			words[2] = theoryPercent(*r.theory)
		}
	}
	return words
}

// theoryPercent is brief about odds that no sweep could tell from 0 or 1.
func theoryPercent(odds float64) string {
	const least = 1e-6
	switch {
	case odds > 0 && odds < least:
		return "<0.0001%"
	case odds < 1 && odds > 1-least:
		return ">99.9999%"
	}
	return report.Percent(odds)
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
		byBlock = byBlock || c.Detection.ByBlock && c.Light.Rejected > 0
		if why := c.Detection.NoPrediction; why != "" && len(whyNone) == 0 {
			whyNone = []string{"No prediction at some points: " + why + "."}
		}
	}
	if len(slices.Compact(bounds)) == 1 {
		lines = append(lines, fmt.Sprintf("The samples of %d light nodes guarantee recovery with odds of 99%%.", bounds[0]))
	}
	if byBlock {
		lines = append(lines, "The verdicts on a block can rise and fall together, so only more blocks narrow detection's interval.")
	}
	return append(lines, whyNone...)
}
