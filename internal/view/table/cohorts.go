package table

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// Cohort adds the cells of a region or class, of one run or of several.
func (r *Row) Cohort(by figures.Split, c report.Cohort) {
	judged := c.Light.Verdicts() > 0
	detected := collector.DetectedShare(c.Light)
	r.Words(string(by), c.Name)
	r.AddIf(judged, "verdicts", OrDash(judged, strconv.FormatInt(c.Light.Verdicts(), 10)))
	r.AddIf(detected != nil, "detected", OrDash(detected != nil, Percent(*cmp.Or(detected, new(0.0)))))
	for _, count := range figures.Shown() {
		switch n := count.Of(&report.Figures{Light: c.Light}); {
		case count.Part != figures.Light:
		case count.Rare && count.Verdict, count.Optional:
			r.AddIf(n > 0, count.Heading, Value(count.Unit, n))
		default:
			r.AddIf(judged, count.Heading, OrDash(judged, Value(count.Unit, n)))
		}
	}
	samples := c.Times.Samples
	decode := c.Times.Decode
	r.AddIf(samples != nil, "to samples", median(samples))
	r.AddIf(samples != nil, "99%", OrDash(samples != nil, duration(cmp.Or(samples, &report.Percentiles{}).P99)))
	r.AddIf(decode != nil, "to decode", median(decode))
	r.Words("full nodes", fullNodes(c.Full))
}

// Cohorts is the table of a run's verdicts and times by region, or by class.
func Cohorts(r *report.Report, by figures.Split) chart.Table {
	cohorts := slices.DeleteFunc(figures.Cohorts(r), func(c figures.Cohort) bool { return c.By != by })
	return Of(cohorts, func(row *Row, c figures.Cohort) {
		row.Words("phase", figures.Group{Phase: c.Phase, Spared: c.Spared}.Name())
		row.Cohort(by, c.Cohort)
	})
}
