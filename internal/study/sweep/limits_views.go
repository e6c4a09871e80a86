package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	limitsFile     = "limits.csv"
	seedLimitsFile = "limits-seeds.csv"

	// mostSeeds is how many seeds' limits a table lists.
	mostSeeds = 8
)

func (v *Value) text() string {
	if v == nil {
		return "-"
	}
	return string(*v)
}

// holdsText is where a bracket holds.
func (b Bracket) holdsText() string {
	switch {
	case b.Holds == nil:
		return "none"
	case b.Fails == nil:
		return "all"
	}
	return b.Holds.text()
}

// spread returns the seeds' brackets that lie lowest and highest.
func (l Limit) spread() (low, high Bracket) {
	seeds := l.bySpread()
	return seeds[0].Bracket, seeds[len(seeds)-1].Bracket
}

// bySpread sorts the seeds by their brackets. One without a change lies beyond its end of the range.
func (l Limit) bySpread() []SeedLimit {
	place := func(s SeedLimit) float64 { return cmp.Or(s.Holds, s.Fails).number() }
	beyond := func(s SeedLimit) int {
		switch {
		case s.Holds != nil && s.Fails != nil:
			return 0
		case place(s) == s.Played[0].Value.number():
			return -1
		}
		return 1
	}
	byPlace := func(a, b SeedLimit) int { return cmp.Or(beyond(a)-beyond(b), cmp.Compare(place(a), place(b))) }
	return slices.SortedStableFunc(slices.Values(l.Seeds), byPlace)
}

func (l Limit) runs() (runs int) {
	for _, s := range l.Seeds {
		runs += len(s.Played)
	}
	return runs
}

func (r *Result) addLimitKeys(row *table.Row, l Limit) {
	r.addKeys(row, cell{Point: Point{Values: l.Values}})
	if len(r.Variations) > 0 {
		row.Words(variationColumn, cmp.Or(l.Variation, "-"))
	}
}

func (r *Result) limitsTable() chart.Table {
	return table.Of(r.Limits, func(row *table.Row, l Limit) {
		r.addLimitKeys(row, l)
		holds := l.holdsText()
		if r.isCapped(l) {
			holds = l.Holds.text() + " or more"
		}
		row.Add("holds", holds)
		row.Add("fails", Bracket{Holds: l.Fails, Fails: l.Holds}.holdsText())
		row.AddIf(r.Repeats > 1, "each seed holds", l.seedsText())
		received := rangeWords(l.ReceivedBytes, func(bytes float64) string { return table.Value(figures.Bytes, bytes) })
		row.AddIf(l.ReceivedBytes.Runs > 0, "a light node receives", received.mean)
		r.addRange(row, l.LightReceived.Runs > 0, "of the payload", rangeWords(l.LightReceived, table.Percent))
		row.Add("runs", strconv.Itoa(l.runs()))
		row.AddIf(l.Irregular, "changes", table.OrDash(l.Irregular, "more than once"))
		row.Words("what fails", cmp.Or(l.Failure, "-"))
	})
}

func (l Limit) seedsText() string {
	if len(l.Seeds) > mostSeeds {
		low, high := l.spread()
		return fmt.Sprintf("%s to %s, median %s", low.holdsText(), high.holdsText(), l.bySpread()[(len(l.Seeds)-1)/2].holdsText())
	}
	var each []string
	for _, s := range l.Seeds {
		each = append(each, s.holdsText())
	}
	return strings.Join(each, ", ")
}

// seedRow is one seed of a limit.
type seedRow struct {
	of     Limit
	repeat int
	SeedLimit
}

func (r *Result) seedRows() (rows []seedRow) {
	for _, l := range r.Limits {
		for i, s := range l.Seeds {
			rows = append(rows, seedRow{l, i + 1, s})
		}
	}
	return rows
}

func (r *Result) playedTable() chart.Table {
	return table.Of(r.seedRows(), func(row *table.Row, s seedRow) {
		r.addLimitKeys(row, s.of)
		row.Add("repeat", strconv.Itoa(s.repeat))
		row.Words("played", s.playedText())
	})
}

// playedText lists the values in order: "held at 1, 8; failed at 9, 16".
func (s SeedLimit) playedText() string {
	var b strings.Builder
	for i, o := range s.Played {
		switch {
		case i > 0 && o.Held == s.Played[i-1].Held:
			b.WriteString(", ")
		case o.Held:
			b.WriteString("; held at ")
		default:
			b.WriteString("; failed at ")
		}
		b.WriteString(string(o.Value))
	}
	return strings.TrimPrefix(b.String(), "; ")
}

// method says what was checked, and what was not.
func (r *Result) method() []string {
	lines := []string{
		"Holds and fails are neighbouring values, unless all or none of the range holds. Every seed was played where it says holds.",
		"The first seed was played at both ends and at a few values beyond those that halving needs.",
	}
	switch {
	case len(r.Variations) > 0:
		lines[1] += " Other seeds, and variations, start from its limit and stop at their first change."
	case r.Repeats > 1:
		lines[1] += " Other seeds start from its limit and stop at their first change."
	}
	if slices.ContainsFunc(r.Limits, func(l Limit) bool { return l.ReceivedBytes.Runs > 0 }) {
		lines = append(lines, "A light node's bytes are for one block at each row's own limit, with all copies and other messages.")
	}
	lines = append(lines, r.describeCaps()...)
	return append(lines, "Values that were not played are taken to be like their neighbours, so a further change among them would go unseen.")
}

func (r *Result) describeLimit(l Limit) string {
	var parts []string
	for i, axis := range r.Axes {
		parts = append(parts, axis.Key+"="+l.Values[i])
	}
	text := bundle.Command(parts...)
	if l.Variation != "" {
		text = strings.TrimSpace(text + " (" + l.Variation + ")")
	}
	return cmp.Or(text, r.Name)
}

// limitsVerdict warns of the limits that are not the only change.
func (r *Result) limitsVerdict() (lines []string) {
	const warning = "WARNING: %s: the expectations do not change just once over the range, so this is no single limit: %s"
	irregular := slices.DeleteFunc(slices.Clone(r.Limits), func(l Limit) bool { return !l.Irregular })
	for _, l := range irregular[:min(len(irregular), mostNamed)] {
		how := "some seeds hold at the low end, and others at the high end"
		if i := slices.IndexFunc(l.Seeds, func(s SeedLimit) bool { return s.Irregular }); i >= 0 {
			how = fmt.Sprintf("repeat %d %s", i+1, l.Seeds[i].playedText())
		}
		lines = append(lines, fmt.Sprintf(warning, r.describeLimit(l), how))
	}
	if more := len(irregular) - mostNamed; more > 0 {
		lines = append(lines, "WARNING: the same goes for "+words.Plural(more, "more point"))
	}
	rows := newHeader(r.Definition, r.Shard).bisections()
	bisections := words.Plural(len(rows), "bisection")
	if r.Missing > 0 {
		return append(lines, fmt.Sprintf("PARTIAL: %d of %s ended, after %s; the rest are left out",
			len(r.Limits), bisections, words.Plural(len(r.Runs), "run")))
	}
	return append(lines, fmt.Sprintf("done: %s in %s", bisections, words.Plural(len(r.Runs), "run")))
}

func (r *Result) limitsText() string {
	if len(r.Limits) == 0 {
		return ""
	}
	return fmt.Sprintf("\nlimits of %s\n%s%s\n", r.Bisect.describe(), r.limitsTable(), strings.Join(r.method(), "\n"))
}

func (r *Result) limitsPart() bundle.Part {
	section := chart.Section{Title: "Limits of " + r.Bisect.describe()}
	var drawn chart.Figures
	for _, plot := range r.limitPlots() {
		drawn = append(drawn, chart.Figure{Plot: plot.Plot, Files: chart.Files{plot.Name + ".svg", limitsFile, seedLimitsFile}})
	}
	if len(drawn) > 0 {
		section.Blocks = append(section.Blocks, drawn[:min(len(drawn), mostPlots)])
	}
	section.Blocks = append(section.Blocks,
		sheet{Table: r.limitsTable(), caption: strings.Join(r.method(), " "), file: limitsFile}.onPage(),
		chart.Heading("What was played"),
		sheet{Table: r.playedTable(), file: seedLimitsFile}.onPage())
	return bundle.Part{Section: section, Tables: []bundle.Table{
		bundle.NewTable(limitsFile, r.Limits, r.limitRow),
		bundle.NewTable(seedLimitsFile, r.seedRows(), r.seedLimitRow),
	}}
}

func valueCell(column string, v *Value) bundle.Cell {
	if v == nil {
		return bundle.Cell{Column: column}
	}
	return bundle.Text(column, canonical(string(*v)))
}

func (r *Result) bracketCells(l Limit, b Bracket) bundle.Row {
	return append(axisCells(r.Axes, l.Values), bundle.Text(variationColumn, l.Variation), bundle.Text("key", r.Bisect.Key),
		valueCell("holds", b.Holds), valueCell("fails", b.Fails), bundle.Bool("irregular", b.Irregular))
}

func (r *Result) limitRow(l Limit) bundle.Row {
	var low, high Bracket
	if len(l.Seeds) > 0 {
		low, high = l.spread()
	}
	row := append(r.bracketCells(l, l.Bracket), valueCell("holds_min", low.Holds), valueCell("holds_max", high.Holds),
		bundle.Count("seeds", len(l.Seeds)), bundle.Count("runs", l.runs()), bundle.Text("failure", l.Failure))
	return slices.Concat(row, rangeCells("received_bytes_%s", l.ReceivedBytes), rangeCells("light_received_%s", l.LightReceived))
}

func (r *Result) seedLimitRow(s seedRow) bundle.Row {
	return append(r.bracketCells(s.of, s.Bracket), bundle.Count("repeat", s.repeat), bundle.Count("seed", s.Seed), bundle.Text("played", s.playedText()))
}
