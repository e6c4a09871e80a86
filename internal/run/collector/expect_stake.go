package collector

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
)

const noStake = ", but no stake owed a verdict, or an earlier release judged some of the blocks"

func checkStakeShare(key string, bound *scenario.Bound, share figures.StakeShare, stake *report.Stake) report.Check {
	percent := func(fraction float64) string { return strconv.FormatFloat(100*fraction, 'g', 12, 64) + "%" }
	check := report.Check{Key: key, Wanted: bound.In(percent), Unit: report.Fraction}
	if stake == nil {
		check.Unknown = true
		check.Wanted += noStake
		return check
	}
	check.Got = share.Of(stake)
	check.Held = !outside(bound, check.Got)
	return check
}

// checkStakeTime takes the report's percentile, which counts all stake and is rounded up.
func checkStakeTime(e scenario.ExpectedTime, stake *report.Stake, samples *arrivals) report.Check {
	check := report.Check{Key: e.Key, Wanted: e.Bound.String(), Unit: report.Milliseconds}
	if stake == nil || stake.TimeToSamples == nil {
		check.Unknown = true
		check.Wanted += noStake
		return check
	}
	check.Detail = samples.detail(e.Bound, stake.TimeToSamples)
	i := slices.IndexFunc(figures.StakePercentiles, func(p figures.StakePercentile) bool { return p.Name == e.Percentile })
	got := figures.StakePercentiles[i].Of(stake.TimeToSamples)
	if got == nil {
		return infinite(check, e.Bound)
	}
	early := e.Bound.Min != nil && *got < milliseconds(*e.Bound.Min)
	late := e.Bound.Max != nil && *got > milliseconds(*e.Bound.Max)
	check.Got = *got
	check.Held = !early && !late
	return check
}

// detail is empty if all the stake was in time.
func (a *arrivals) detail(bound scenario.TimeBound, times *report.StakeTimes) string {
	var late float64
	for _, ms := range slices.Sorted(maps.Keys(a.ByMillisecond)) {
		if bound.Max != nil && min(float64(ms), milliseconds(a.Longest)) > milliseconds(*bound.Max) {
			late += a.ByMillisecond[ms]
		}
	}
	var parts []string
	if late > 0 {
		parts = append(parts, fmt.Sprintf("%s took over %s", words.Percent(min(late/times.Total, 1)), units.FormatDuration(*bound.Max)))
	}
	if times.Never > 0 {
		parts = append(parts, words.Percent(times.Never)+" never got there")
	}
	if parts == nil {
		return ""
	}
	return "of the stake, " + strings.Join(parts, " and ")
}
