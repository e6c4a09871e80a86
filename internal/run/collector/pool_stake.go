package collector

import (
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
)

// PooledStake is the figures by stake of several runs. Its shares are over the stake of them all.
type PooledStake struct {
	// Stake has no TimeToSamples, since percentiles do not pool.
	report.Stake
	// Times is nil where nodes were not timed.
	Times *PooledStakeTimes `json:"times_to_samples,omitempty"`
}

// PooledStakeTimes describes the runs' report.StakeTimes.
type PooledStakeTimes struct {
	WithinDeadline float64 `json:"within_deadline"`
	// WithinDeadlineByRun is the spread of that share.
	WithinDeadlineByRun Range `json:"within_deadline_by_run"`
	// Percentiles has one for each of figures.StakePercentiles, in their order.
	Percentiles []PooledPercentile `json:"percentiles"`
}

// PooledPercentile is the spread of one percentile over the runs.
type PooledPercentile struct {
	Name string `json:"name"`
	// Never counts the runs in which so much stake never had its samples. There are no times then: those of the other runs would flatter.
	Never        int   `json:"never_runs"`
	Milliseconds Range `json:"ms,omitzero"`
}

// poolStake is nil unless every run has figures by stake.
func poolStake(runs []played) *PooledStake {
	var total stakeSum
	var times []*report.StakeTimes
	for _, run := range runs {
		s := run.Stake
		if s == nil {
			return nil
		}
		add(&total, &stakeSum{
			Uneven: s.Uneven, Accepted: s.Accepted * s.Total, Rejected: s.Rejected * s.Total, Undecided: s.Undecided * s.Total, Fooled: s.Fooled * s.Total,
		})
		if s.TimeToSamples != nil {
			times = append(times, s.TimeToSamples)
		}
	}
	shares := total.figures(total.Blocks)
	if shares == nil {
		return nil
	}
	return &PooledStake{Stake: *shares, Times: poolStakeTimes(times)}
}

func poolStakeTimes(runs []*report.StakeTimes) *PooledStakeTimes {
	if len(runs) == 0 {
		return nil
	}
	var pooled PooledStakeTimes
	var inTime, total float64
	for _, run := range runs {
		inTime += float64(run.WithinDeadline * run.Total)
		total += run.Total
		pooled.WithinDeadlineByRun.Add(run.WithinDeadline)
	}
	pooled.WithinDeadline = inTime / total
	for _, percentile := range figures.StakePercentiles {
		pooled.Percentiles = append(pooled.Percentiles, poolPercentile(percentile, runs))
	}
	return &pooled
}

func poolPercentile(percentile figures.StakePercentile, runs []*report.StakeTimes) PooledPercentile {
	pooled := PooledPercentile{Name: percentile.Name}
	for _, run := range runs {
		if ms := percentile.Of(run); ms != nil {
			pooled.Milliseconds.Add(*ms)
		} else {
			pooled.Never++
		}
	}
	if pooled.Never > 0 {
		pooled.Milliseconds = Range{}
	}
	return pooled
}
