package sweep

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const cohortsCaption = "Verdicts are summed over a point's runs. A time is the mean of the runs' medians, and 99% that of their 99th percentiles. " +
	"Both cover only the nodes that got that far."

// cohortTable shows one phase by region, or by class. It has no rows if the scenario has none.
func (r *Result) cohortTable(cells []cell, by figures.Split) chart.Table {
	cohorts := slices.DeleteFunc(cohortCells(cells), func(c cohortCell) bool { return c.by != by })
	return table.Of(cohorts, func(row *table.Row, c cohortCell) {
		r.addKeys(row, c.at)
		row.Cohort(by, c.Cohort())
	})
}

// cohortCell is the figures of one region or class, in one phase at one point.
type cohortCell struct {
	at cell
	by figures.Split
	collector.PooledCohort
}

func cohortCells(cells []cell) (cohorts []cohortCell) {
	for _, c := range cells {
		for _, by := range figures.Splits {
			for _, cohort := range c.Cohorts(by) {
				cohorts = append(cohorts, cohortCell{c, by, cohort})
			}
		}
	}
	return cohorts
}

func (r *Result) cohortRow(c cohortCell) bundle.Row {
	counts := figures.Cohort{Phase: c.at.Phase, Spared: c.at.Spared, By: c.by, Cohort: c.Cohort()}
	row := slices.Concat(r.keys(c.at.Values), bundle.CohortCells(counts), bundle.Row{bundle.Count("runs", c.Runs)})
	for _, t := range figures.CohortTimes {
		times := append(rangeCells(t.Column+"_p50_%s_ms", c.Medians.Of(t.Name)), rangeCells(t.Column+"_p99_%s_ms", c.Tails.Of(t.Name))...)
		row = append(row, bundle.Since(t.Since, times)...)
	}
	return row
}
