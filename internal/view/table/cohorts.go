package table

import (
	"slices"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// CohortRow is a region or class of one run, or of several.
type CohortRow struct {
	// Keys are the first cells, which end with its name.
	Keys  []string
	Light report.Light
	Full  report.Full
	// These are in milliseconds, and nil for what never happened. SamplesTail is the 99th percentile, and the others are medians.
	Samples, SamplesTail, Decode *float64
}

// cohortColumn is left out of a table in which no row needs it.
type cohortColumn struct {
	heading string
	cell    func(CohortRow) (text string, needed bool)
}

var cohortColumns = []cohortColumn{
	lightColumn("verdicts", report.Light.Verdicts),
	{"detected", func(r CohortRow) (string, bool) { return orDash(collector.DetectedShare(r.Light), Percent) }},
	lightColumn("fooled", func(l report.Light) int64 { return l.Fooled }),
	lightColumn("false alarms", func(l report.Light) int64 { return l.FalseAlarms }),
	{"undecided", func(r CohortRow) (string, bool) {
		return strconv.FormatInt(r.Light.Undecided, 10), r.Light.Undecided > 0
	}},
	{"to samples", func(r CohortRow) (string, bool) { return orDash(r.Samples, duration) }},
	{"99%", func(r CohortRow) (string, bool) { return orDash(r.SamplesTail, duration) }},
	{"to decode", func(r CohortRow) (string, bool) { return orDash(r.Decode, duration) }},
}

func lightColumn(heading string, count func(report.Light) int64) cohortColumn {
	return cohortColumn{heading, func(r CohortRow) (string, bool) {
		if r.Light.Verdicts() == 0 {
			return "-", false
		}
		return strconv.FormatInt(count(r.Light), 10), true
	}}
}

func orDash(value *float64, write func(float64) string) (text string, present bool) {
	if value == nil {
		return "-", false
	}
	return write(*value), true
}

// CohortTable lays out rows under the headings of their keys.
func CohortTable(keys []string, rows []CohortRow) chart.Table {
	columns := slices.DeleteFunc(slices.Clone(cohortColumns), func(c cohortColumn) bool {
		return !slices.ContainsFunc(rows, func(row CohortRow) bool {
			_, needed := c.cell(row)
			return needed
		})
	})
	t := chart.Table{Header: slices.Clone(keys), Words: []int{len(keys) - 1, len(keys) + len(columns)}}
	for _, c := range columns {
		t.Header = append(t.Header, c.heading)
	}
	t.Header = append(t.Header, "full nodes")
	for _, row := range rows {
		cells := slices.Clone(row.Keys)
		for _, c := range columns {
			text, _ := c.cell(row)
			cells = append(cells, text)
		}
		t.Add(append(cells, fullNodes(row.Full))...)
	}
	return t
}

// Cohorts is the table of a run's verdicts and times by region, or by class.
func Cohorts(r *report.Report, by figures.Split) chart.Table {
	var rows []CohortRow
	for _, g := range figures.Groups(r) {
		for _, c := range g.Cohorts(by) {
			row := CohortRow{Keys: []string{g.Name(), c.Name}, Light: c.Light, Full: c.Full}
			if samples := c.Times.Samples; samples != nil {
				row.Samples, row.SamplesTail = &samples.P50, &samples.P99
			}
			if decode := c.Times.Decode; decode != nil {
				row.Decode = &decode.P50
			}
			rows = append(rows, row)
		}
	}
	t := CohortTable([]string{"phase", string(by)}, rows)
	t.Words = append(t.Words, 0)
	return t
}
