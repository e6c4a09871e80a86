package collector

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
)

// bucketGrowth is the ratio between the bounds of neighbouring buckets. It belongs to savedFormat.
const bucketGrowth = 1.005

// histogram counts durations in memory that does not grow with their number.
type histogram struct {
	Buckets map[int]int64 `json:"buckets"`
	Longest time.Duration `json:"longest_nanoseconds"`
}

func (h histogram) percentiles() *report.Percentiles {
	var count int64
	for _, n := range h.Buckets {
		count += n
	}
	if count == 0 {
		return nil
	}
	at := func(percent int64) float64 { return milliseconds(h.at((count*percent + 99) / 100)) }
	return &report.Percentiles{Count: count, P50: at(50), P90: at(90), P99: at(99), Max: milliseconds(h.Longest)}
}

// at returns the duration of a rank, from 1.
func (h histogram) at(rank int64) time.Duration {
	for _, bucket := range slices.Sorted(maps.Keys(h.Buckets)) {
		rank -= h.Buckets[bucket]
		if rank <= 0 {
			return min(time.Duration(math.Pow(bucketGrowth, float64(bucket))), h.Longest)
		}
	}
	return h.Longest
}

func milliseconds(d time.Duration) float64 {
	return float64(d.Round(time.Microsecond).Microseconds()) / 1000
}

type timings map[moment]histogram

func (t *timings) add(m moment, d time.Duration) {
	if *t == nil {
		*t = timings{}
	}
	// Clocks of different machines can make a short time negative.
	bucket := int(math.Round(math.Log(float64(max(d, 1))) / math.Log(bucketGrowth)))
	h := (*t)[m]
	(*t)[m] = histogram{addCount(h.Buckets, bucket, 1), max(h.Longest, d)}
}

func (t *timings) merge(other timings) {
	if *t == nil {
		*t = timings{}
	}
	for m, h := range other {
		total := (*t)[m]
		add(&total, &h)
		(*t)[m] = total
	}
}

func (t timings) times() (times report.Times) {
	for _, timed := range figures.Times {
		*timed.In(&times) = t[moment(timed.Name)].percentiles()
	}
	return times
}
