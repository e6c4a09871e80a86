package measure

import (
	"maps"
	"math"
	"slices"
	"time"
)

// Percentiles describes durations, in milliseconds. Max is exact, the others are within 0.25%.
type Percentiles struct {
	Count int64   `json:"count"`
	P50   float64 `json:"p50_ms"`
	P90   float64 `json:"p90_ms"`
	P99   float64 `json:"p99_ms"`
	Max   float64 `json:"max_ms"`
}

// bucketGrowth is the ratio between the bounds of neighbouring buckets.
const bucketGrowth = 1.005

// histogram counts durations in memory that does not grow with their number.
type histogram struct {
	buckets map[int]int64
	count   int64
	longest time.Duration
}

func (h *histogram) add(d time.Duration) {
	if h.buckets == nil {
		h.buckets = map[int]int64{}
	}
	// Clocks of different machines can make a short time negative.
	h.buckets[int(math.Round(math.Log(float64(max(d, 1)))/math.Log(bucketGrowth)))]++
	h.count++
	h.longest = max(h.longest, d)
}

func (h *histogram) merge(other *histogram) {
	if h.buckets == nil && other.count > 0 {
		h.buckets = map[int]int64{}
	}
	for bucket, count := range other.buckets {
		h.buckets[bucket] += count
	}
	h.count += other.count
	h.longest = max(h.longest, other.longest)
}

func (h *histogram) percentiles() *Percentiles {
	if h.count == 0 {
		return nil
	}
	buckets := slices.Sorted(maps.Keys(h.buckets))
	at := func(percent int64) float64 {
		rank, i := (h.count*percent+99)/100, 0
		for ; rank > h.buckets[buckets[i]]; i++ {
			rank -= h.buckets[buckets[i]]
		}
		return milliseconds(min(time.Duration(math.Pow(bucketGrowth, float64(buckets[i]))), h.longest))
	}
	return &Percentiles{Count: h.count, P50: at(50), P90: at(90), P99: at(99), Max: milliseconds(h.longest)}
}

func milliseconds(d time.Duration) float64 {
	return float64(d.Round(time.Microsecond).Microseconds()) / 1000
}

// The moments that are timed.
const (
	toHeader = iota
	toSamples
	toDecode
	toProof
	toVerdict
	toCommit
	acceptedFor
	timedMoments
)

type timings [timedMoments]histogram

func (t *timings) times() Times {
	return Times{
		Header: t[toHeader].percentiles(), Samples: t[toSamples].percentiles(), Decode: t[toDecode].percentiles(),
		Proof: t[toProof].percentiles(), Verdict: t[toVerdict].percentiles(), AcceptedFor: t[acceptedFor].percentiles(),
		Commit: t[toCommit].percentiles(),
	}
}
