package figures

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/report"
)

// Part is a section of report.Figures, and how its counts are named.
type Part struct {
	// Path leads to it in JSON, and Section is its place under expect.
	Path, Section string
	// Doc describes that place.
	Doc string
	// Verdicts is the metric that holds its verdicts, each under Label.
	Verdicts, Label, Help string

	column, metric string // prefixes
	// in returns the part's struct, or a nil pointer if the figures have none.
	in func(*report.Figures) reflect.Value
}

// The parts.
var (
	Light = &Part{Path: "light", Verdicts: "light_verdicts", Label: "verdict", Help: "Verdicts of light nodes.", metric: "light_",
		in: func(f *report.Figures) reflect.Value { return reflect.ValueOf(&f.Light) }}
	Reasons = &Part{Path: "light.reasons", Section: "reasons", Doc: "Rejections by their reason.",
		Verdicts: "light_rejections", Label: "reason", Help: "Rejections by light nodes.", column: "rejected_",
		in: func(f *report.Figures) reflect.Value { return reflect.ValueOf(&f.Light.Reasons) }}
	Full = &Part{Path: "full", Verdicts: "full_verdicts", Label: "verdict", Help: "Verdicts of full nodes.", column: "full_", metric: "full_",
		in: func(f *report.Figures) reflect.Value { return reflect.ValueOf(&f.Full) }}
	Oracle = &Part{Path: "oracle", Section: "oracle", Doc: "What became of a side chain's blocks.",
		Verdicts: "oracle_blocks", Label: "verdict", Help: "Blocks by the ledger's final verdict.", column: "oracle_", metric: "oracle_",
		in: func(f *report.Figures) reflect.Value { return reflect.ValueOf(f.Oracle) }}
)

// Count is a field of a Part. It has these tags and flags besides those of a Figure:
//
//	column    another name for its CSV column
//	shown     its place among the columns of a sweep's table and of the page
//	says      its words after a number of full nodes, unless those are its heading
//
//	expected  it is a key of a phase's expect
//	verdict   it is a label of its part's metric, and has none of its own
//	rare      tables leave it out while it is 0 throughout
//	optional  only some settings bring it about, so even the page and the tables of cohorts leave it out then
type Count struct {
	Figure
	Part                    *Part
	Metric, Says            string
	Shown                   int
	Expected, Verdict, Rare bool
	Optional                bool
}

// Of reads the count. It is 0 if the figures lack its part.
func (c Count) Of(f *report.Figures) int64 {
	if part := c.Part.in(f); !part.IsNil() {
		return part.Elem().Field(c.field).Int()
	}
	return 0
}

// Key is the count's key under expect.
func (c Count) Key() string { return strings.TrimPrefix(c.Part.Section+"."+c.Name, ".") }

// Applies reports whether a network with such figures has the count: a side chain has a ledger in place of light nodes.
func (c Count) Applies(f *report.Figures) bool {
	return c.Part == Full || (c.Part == Oracle) == (f.Oracle != nil)
}

// All lists the counts of all parts.
var All = slices.Concat(Light.declared(), Reasons.declared(), Full.declared(), Oracle.declared())

// declared puts the sizes last.
func (p *Part) declared() []Count {
	var counts []Count
	fields := p.in(&report.Figures{}).Type().Elem()
	for _, f := range declared(fields) {
		if fields.Field(f.field).Type.Kind() != reflect.Int64 {
			continue
		}
		f.Column = cmp.Or(f.tag.Get("column"), p.column+f.Column)
		shown, _ := strconv.Atoi(f.tag.Get("shown"))
		counts = append(counts, Count{
			Figure: f, Part: p, Metric: p.metric + f.Name, Says: cmp.Or(f.tag.Get("says"), f.Heading), Shown: shown,
			Expected: f.is("expected"), Verdict: f.is("verdict"), Rare: f.is("rare"), Optional: f.is("optional"),
		})
	}
	return SizesLast(counts)
}

// SizesLast keeps the order otherwise.
func SizesLast(counts []Count) []Count {
	return append(only(counts, func(c Count) bool { return c.Unit != Bytes }), only(counts, func(c Count) bool { return c.Unit == Bytes })...)
}

// Counts lists the counts of some parts.
func Counts(parts ...*Part) []Count {
	return only(All, func(c Count) bool { return slices.Contains(parts, c.Part) })
}

// Shown lists the counts that tables for people have, in their order.
func Shown() []Count {
	shown := only(All, func(c Count) bool { return c.Shown > 0 })
	slices.SortStableFunc(shown, func(a, b Count) int { return a.Shown - b.Shown })
	return shown
}
