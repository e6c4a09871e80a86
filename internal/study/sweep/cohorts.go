package sweep

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

const cohortsCaption = "Verdicts are summed over a point's runs. A time is the mean of the runs' medians, and 99% that of their 99th percentiles. " +
	"Both cover only the nodes that got that far."

// cohortTable shows one phase by region, or by class. It has no rows if the scenario has none.
func (r *Result) cohortTable(cells []cell, by figures.Split) chart.Table {
	mean := func(t *collector.TimeRange) *float64 {
		if t == nil {
			return nil
		}
		return &t.Mean
	}
	var rows []table.CohortRow
	for _, c := range cells {
		for _, cohort := range c.Cohorts(by) {
			rows = append(rows, table.CohortRow{
				Keys: append(slices.Clone(c.values), cohort.Name), Light: cohort.Light, Full: cohort.Full,
				Samples: mean(cohort.Medians.Of("samples")), SamplesTail: mean(cohort.Tails.Of("samples")), Decode: mean(cohort.Medians.Of("decode")),
			})
		}
	}
	return table.CohortTable(append(r.shortKeys(), string(by)), rows)
}

// cohortCell is the figures of one region or class, in one phase at one point.
type cohortCell struct {
	at cell
	by figures.Split
	collector.PooledCohort
}

func (r *Result) cohortCells() (cohorts []cohortCell) {
	for _, c := range r.cells() {
		for _, by := range figures.Splits {
			for _, cohort := range c.Cohorts(by) {
				cohorts = append(cohorts, cohortCell{c, by, cohort})
			}
		}
	}
	return cohorts
}

func (r *Result) cohortRow(c cohortCell) bundle.Row {
	counts := figures.Cohort{Phase: c.at.Phase, Spared: c.at.Spared, By: c.by, Cohort: report.Cohort{Name: c.Name, Light: c.Light, Full: c.Full}}
	row := slices.Concat(r.keys(c.at.values), bundle.CohortCells(counts), bundle.Row{bundle.Count("runs", c.Runs)})
	cells := func(name string, found *collector.TimeRange) bundle.Row {
		t := cmp.Or(found, &collector.TimeRange{})
		return bundle.If(found != nil, bundle.Number(name+"_min_ms", t.Min), bundle.Number(name+"_mean_ms", t.Mean), bundle.Number(name+"_max_ms", t.Max))
	}
	for _, moment := range bundle.CohortMoments {
		row = slices.Concat(row, cells(moment+"_p50", c.Medians.Of(moment)), cells(moment+"_p99", c.Tails.Of(moment)))
	}
	return row
}
