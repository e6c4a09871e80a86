package scenario

import (
	"reflect"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/report"
)

const stakeTime = "time_to_samples"

// Percentiles bounds one time. A node that never gets that far counts as infinite.
type Percentiles struct {
	P50 *TimeBound `doc:"The time that half of the nodes take at most."`
	P90 *TimeBound `doc:"The same for 90%."`
	P99 *TimeBound `doc:"The same for 99%."`
	Max *TimeBound `doc:"The time of the slowest."`
}

// Check refuses a section that everything passes.
func (p Percentiles) Check(at strictyaml.Scope) {
	if p == (Percentiles{}) {
		at.Errorf("expects nothing; write {p99: {max: 4s}}, or the like with p50, p90 or max")
	}
}

// TimeBound is a range of times. No time can be expected exactly, so a single value sets Max alone.
type TimeBound struct {
	Min *time.Duration `max:"1000h" doc:"The least that passes."`
	Max *time.Duration `is:"single" max:"1000h" doc:"The most that passes."`
}

// Check refuses a bound that everything passes, or nothing.
func (b TimeBound) Check(at strictyaml.Scope) {
	switch {
	case b == TimeBound{}:
		at.Errorf("expects nothing; give it min or max")
	case b.Min != nil && b.Max != nil && *b.Min > *b.Max:
		at.Errorf("min %s is above max %s, so nothing can pass", units.FormatDuration(*b.Min), units.FormatDuration(*b.Max))
	}
}

// String completes "expected ...".
func (b TimeBound) String() string { return describeRange(b.Min, b.Max, units.FormatDuration) }

// ExpectedTime is a bound on one percentile of one time.
type ExpectedTime struct {
	// Key is its place under expect, such as "time_to_samples.p99".
	Key  string
	Time figures.Time
	// ByStake says that it is the stake's time to samples, in place of Time.
	ByStake bool
	// Percentile is its key, and Percent is 100 for the slowest node.
	Percentile string
	Percent    int
	// Spared says that it is for the blocks that a share leaves alone.
	Spared bool
	Bound  TimeBound
}

// Times lists what is expected of times, in the order of the table of figures.
func (e Expect) Times() (all []ExpectedTime) {
	written := strictyaml.Values[Percentiles](e.Open)
	for _, prefix := range []string{"", "honest."} {
		for _, t := range figures.Times {
			key := prefix + timeKey(t).Name
			if p := written[key]; p != nil {
				all = append(all, p.each(ExpectedTime{Key: key, Time: t, Spared: prefix != ""})...)
			}
		}
		key := prefix + "stake." + stakeTime
		if p := written[key]; p != nil {
			all = append(all, p.each(ExpectedTime{Key: key, ByStake: true, Spared: prefix != ""})...)
		}
	}
	return all
}

// each completes an expectation for every percentile that has a bound.
func (p Percentiles) each(of ExpectedTime) (all []ExpectedTime) {
	add := func(key string, percent int, bound *TimeBound) {
		if bound != nil {
			e := of
			e.Key += "." + key
			e.Percentile = key
			e.Percent = percent
			e.Bound = *bound
			all = append(all, e)
		}
	}
	add("p50", 50, p.P50)
	add("p90", 90, p.P90)
	add("p99", 99, p.P99)
	add("max", 100, p.Max)
	return all
}

func timeKey(t figures.Time) strictyaml.Key {
	key := strictyaml.Key{Name: "time_to_" + t.Name, Type: reflect.TypeFor[*Percentiles](), Doc: "Bounds on the report's `times." + t.Name + "`."}
	if t.Span {
		key.Name = t.Name
	}
	return key
}

// untimedKeys lists the times that no node of such a network has.
func untimedKeys(sideChain bool) (keys []string) {
	checker := report.LightNode
	if sideChain {
		checker = report.Ledger
	}
	for _, t := range figures.Times {
		if t.Roles[checker] == "" && t.Roles[report.FullNode] == "" {
			keys = append(keys, timeKey(t).Name)
		}
	}
	return keys
}
