package figures

import "github.com/pcmtnet/pcmtnet/report"

// StakeShare is one of the shares of a report.Stake.
type StakeShare struct {
	Name string
	Of   func(*report.Stake) float64
}

// StakeShares lists them in the order of all views.
var StakeShares = []StakeShare{
	{"accepted", func(s *report.Stake) float64 { return s.Accepted }},
	{"rejected", func(s *report.Stake) float64 { return s.Rejected }},
	{"undecided", func(s *report.Stake) float64 { return s.Undecided }},
	{"fooled", func(s *report.Stake) float64 { return s.Fooled }},
}

// StakePercentile is one of the times of a report.StakeTimes. Of gives milliseconds, or nil for never.
type StakePercentile struct {
	Name, Heading string
	Of            func(*report.StakeTimes) *float64
}

// StakePercentiles lists them in ascending order.
var StakePercentiles = []StakePercentile{
	{"p50", "median", func(t *report.StakeTimes) *float64 { return t.P50 }},
	{"p90", "90%", func(t *report.StakeTimes) *float64 { return t.P90 }},
	{"p99", "99%", func(t *report.StakeTimes) *float64 { return t.P99 }},
	{"max", "all", func(t *report.StakeTimes) *float64 { return t.Max }},
}
