package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	stakeCaption = "Light and full nodes count by their stake. Shares are over all of a point's runs. " +
		"A time is from the slot's start until so much of the stake has its samples: the mean of the runs, and their range."

	// stakeRelease is the one that added the columns by stake.
	stakeRelease = 5
)

var stakeSampled = subject{
	file: "stake-time", title: "Time until the stake has its samples", byStake: true, table: pointStakeFile,
	y:        chart.Axis{Label: "time from the slot's start", Unit: chart.Seconds, Include: []float64{0}},
	caption:  "Stake that never gets its samples counts as slower than any other. " + meanOfRuns,
	infinite: "in some run, so much of the stake never had its samples", undefined: "the engine has no times",
	part: "99% of the stake", read: stakeTimeReading("p99"),
	beside:  []part{{"half of the stake", stakeTimeReading("p50")}},
	matters: func(all []chart.Point) bool { return slices.ContainsFunc(all, finite) },
}

var stakeFooled = subject{
	file: "stake-fooled", title: "Stake fooled", byStake: true, y: fromZero("share of the stake fooled", figures.Share),
	caption: "It accepts a block that is fraudulent, or that no full node can decode. The share is over all of a point's runs.",
	read:    func(c cell) (chart.Point, bool) { return chart.Point{Y: c.stake().Fooled}, c.Stake != nil },
	matters: aboveZero,
}

func (c cell) stake() *collector.PooledStake { return cmp.Or(c.Stake, &collector.PooledStake{}) }

func (c cell) stakeTimes() *collector.PooledStakeTimes {
	return cmp.Or(c.stake().Times, &collector.PooledStakeTimes{})
}

func (c cell) stakePercentile(name string) collector.PooledPercentile {
	for _, p := range c.stakeTimes().Percentiles {
		if p.Name == name {
			return p
		}
	}
	return collector.PooledPercentile{}
}

// stakesDiffer reports whether figures by stake say more than the counts do.
func stakesDiffer(cells []cell) bool {
	return slices.ContainsFunc(cells, func(c cell) bool { return c.stake().Uneven })
}

func stakeTimeReading(percentile string) func(cell) (chart.Point, bool) {
	return func(c cell) (chart.Point, bool) {
		p := c.stakePercentile(percentile)
		if p.Never > 0 {
			return chart.Point{Y: math.Inf(1)}, true
		}
		return rangeReading(p.Milliseconds, 1e-3)
	}
}

// stakeTable has no rows unless stakes differ.
func (r *Result) stakeTable(cells []cell) chart.Table {
	if !stakesDiffer(cells) {
		return chart.Table{}
	}
	return table.Of(cells, func(row *table.Row, c cell) {
		r.addKeys(row, c)
		for _, share := range figures.StakeShares {
			of := share.Of(&c.stake().Stake)
			row.AddIf(share.Name != "undecided" || of > 0, share.Name, table.OrDash(c.Stake != nil, table.Percent(of)))
		}
		timed := c.stake().Times != nil
		row.AddIf(timed, "samples within the timeout", table.OrDash(timed, table.Percent(c.stakeTimes().WithinDeadline)))
		for _, percentile := range figures.StakePercentiles {
			p := c.stakePercentile(percentile.Name)
			text := sampledWords(&collector.Sampled{Never: p.Never}, p.Milliseconds)
			row.AddIf(timed, percentile.Heading, text.mean)
			row.AddIf(timed && r.Repeats > 1 && percentile.Name == "p99", "range", text.span)
		}
	})
}

func stakeCells(c cell) (row bundle.Row) {
	for _, share := range figures.StakeShares {
		row = append(row, bundle.If(c.Stake != nil, bundle.Number("stake_"+share.Name, share.Of(&c.stake().Stake)))...)
	}
	return bundle.Since(stakeRelease, row)
}

// stakeRow adds the times, which points.csv leaves out since they do not repeat on every engine.
func (r *Result) stakeRow(c cell) bundle.Row {
	row := append(r.keys(c.Values), bundle.Text("phase", c.Phase), bundle.Bool("spared", c.Spared), bundle.Count("runs", c.Runs))
	timed := c.stake().Times != nil
	row = append(row, bundle.If(timed, bundle.Number("stake_within_deadline", c.stakeTimes().WithinDeadline))...)
	for _, percentile := range figures.StakePercentiles {
		p := c.stakePercentile(percentile.Name)
		prefix := "stake_" + percentile.Name
		row = append(row, rangeCells(prefix+"_%s_ms", p.Milliseconds)...)
		row = append(row, bundle.If(timed, bundle.Count(prefix+"_never_runs", p.Never))...)
	}
	return append(row, stakeCells(c)...)
}
