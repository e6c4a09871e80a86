package collector

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
)

// Range describes a figure of which each of so many Runs has one value.
type Range struct {
	Min  float64 `json:"min"`
	Mean float64 `json:"mean"`
	Max  float64 `json:"max"`
	Runs int     `json:"runs"`
}

// Add takes the value of one more run.
func (r *Range) Add(value float64) {
	if r.Runs++; r.Runs == 1 {
		r.Min = value
	}
	r.Min, r.Max, r.Mean = min(r.Min, value), max(r.Max, value), r.Mean+(value-r.Mean)/float64(r.Runs)
}

// TimeRange describes one percentile of the runs' times to a moment, in milliseconds. Percentiles do not pool.
type TimeRange struct {
	Moment string  `json:"moment"`
	Min    float64 `json:"min_ms"`
	Mean   float64 `json:"mean_ms"`
	Max    float64 `json:"max_ms"`
	Runs   int     `json:"runs"`
}

// TimeRanges has one for each moment that some run timed.
type TimeRanges []TimeRange

// Of returns that of a moment, which may have no runs.
func (all TimeRanges) Of(moment string) Range {
	for _, t := range all {
		if t.Moment == moment {
			return Range{t.Min, t.Mean, t.Max, t.Runs}
		}
	}
	return Range{}
}

func (all *TimeRanges) add(moment string, ms float64) {
	r := all.Of(moment)
	r.Add(ms)
	next := TimeRange{moment, r.Min, r.Mean, r.Max, r.Runs}
	if i := slices.IndexFunc(*all, func(t TimeRange) bool { return t.Moment == moment }); i >= 0 {
		(*all)[i] = next
	} else {
		*all = append(*all, next)
	}
}

// PooledOverhead describes the runs' report.Overhead, which covers all their phases.
// Its keys are the names of those of figures.Overheads that some run has.
type PooledOverhead map[string]Range

// PoolOverhead is empty if no repeat has an overhead.
func PoolOverhead(repeats []Repeat) PooledOverhead {
	p := PooledOverhead{}
	for _, repeat := range repeats {
		for _, figure := range figures.Overheads {
			if value := figure.Of(repeat.Report.Overhead); value != nil {
				r := p[figure.Name]
				r.Add(*value)
				p[figure.Name] = r
			}
		}
	}
	return p
}

// MarshalJSON keeps the order of a report.
func (p PooledOverhead) MarshalJSON() ([]byte, error) {
	var members []string
	for _, figure := range figures.Overheads {
		if r, pooled := p[figure.Name]; pooled {
			value, err := json.Marshal(r)
			if err != nil {
				return nil, err
			}
			members = append(members, fmt.Sprintf("%q:%s", figure.Name, value))
		}
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}
