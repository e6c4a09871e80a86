// Package figures is the table of a report's counts. A count is declared once, by
// the tags of its field in package report, and every view walks this table.
//
//	json    its name, from which its key, column, metric and heading follow
//	doc     one sentence for the schema, the reference and the metric's help
//	column  another name for its CSV column
//	since   the release that added it; such columns go after the older ones
//	shown   its place among the columns of a sweep's table and of the page
//	is      flags, from the list below
//
//	expected  it is a key of a phase's expect
//	verdict   it is a label of its part's metric, and has none of its own
//	bytes     it is a mean size
//	rare      tables leave it out while it is 0 throughout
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

// Count is one row of the table.
type Count struct {
	Part                           *Part
	Name, Doc                      string
	Column, Metric, Heading        string
	Since, Shown                   int
	Expected, Verdict, Bytes, Rare bool

	field int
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

// Counts lists the counts of some parts, part by part, each with its sizes last.
func Counts(parts ...*Part) (counts []Count) {
	for _, part := range parts {
		for _, c := range All {
			if c.Part == part {
				counts = append(counts, c)
			}
		}
	}
	return counts
}

func declared(parts ...*Part) (counts []Count) {
	for _, part := range parts {
		var sizes []Count
		for field := range part.in(&report.Figures{}).Type().Elem().Fields() {
			switch c := newCount(part, field); {
			case field.Type.Kind() != reflect.Int64:
			case c.Bytes:
				sizes = append(sizes, c)
			default:
				counts = append(counts, c)
			}
		}
		counts = append(counts, sizes...)
	}
	return counts
}

// All is the whole table.
var All = declared(Light, Reasons, Full, Oracle)

// Shown lists the counts that tables for people have, in their order.
func Shown() []Count {
	shown := slices.DeleteFunc(slices.Clone(All), func(c Count) bool { return c.Shown == 0 })
	slices.SortStableFunc(shown, func(a, b Count) int { return a.Shown - b.Shown })
	return shown
}

func newCount(part *Part, field reflect.StructField) Count {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	is := func(flag string) bool { return slices.Contains(strings.Split(field.Tag.Get("is"), ","), flag) }
	since, _ := strconv.Atoi(field.Tag.Get("since"))
	shown, _ := strconv.Atoi(field.Tag.Get("shown"))
	return Count{
		Part: part, Name: name, Doc: field.Tag.Get("doc"), Since: since, Shown: shown, field: field.Index[0],
		Column:   cmp.Or(field.Tag.Get("column"), part.column+strings.ReplaceAll(name, "-", "_")),
		Metric:   part.metric + name,
		Heading:  strings.ReplaceAll(strings.TrimSuffix(name, "_bytes"), "_", " "),
		Expected: is("expected"), Verdict: is("verdict"), Bytes: is("bytes"), Rare: is("rare"),
	}
}
