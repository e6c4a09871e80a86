package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// StakesDiffer reports whether figures by stake say more than the counts do.
func StakesDiffer(groups []figures.Group) bool {
	return slices.ContainsFunc(groups, func(g figures.Group) bool { return g.Stake != nil && g.Stake.Uneven })
}

// Stake is the table of the verdicts and the time to samples by stake. It has no rows unless stakes differ.
func Stake(r *report.Report) chart.Table {
	groups := slices.DeleteFunc(figures.Groups(r), func(g figures.Group) bool { return g.Stake == nil })
	if !StakesDiffer(groups) {
		return chart.Table{}
	}
	return Of(groups, func(row *Row, g figures.Group) {
		stake := cmp.Or(g.Stake, &report.Stake{})
		row.Words("by stake", g.Name())
		for _, share := range figures.StakeShares {
			row.AddIf(share.Name != "undecided" || stake.Undecided > 0, share.Name, Percent(share.Of(stake)))
		}
		timed := stake.TimeToSamples != nil
		times := cmp.Or(stake.TimeToSamples, &report.StakeTimes{})
		row.AddIf(timed, "samples in "+exactly(r.Timing.SampleTimeout), OrDash(timed, Percent(times.WithinDeadline)))
		for _, percentile := range figures.StakePercentiles {
			row.AddIf(timed, percentile.Heading, OrDash(timed, durationOrNever(percentile.Of(times))))
		}
	})
}

func durationOrNever(milliseconds *float64) string {
	switch {
	case milliseconds == nil:
		return "never"
	case *milliseconds < 1000:
		return duration(*milliseconds)
	}
	// With fewer digits, a time just beyond a deadline would look like the deadline.
	return fmt.Sprintf("%.3f s", *milliseconds/1000)
}
