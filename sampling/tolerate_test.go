package sampling

import (
	"math"
	"math/bits"
	"testing"
)

func TestSamplesToleratingMatchesTheVectors(t *testing.T) {
	type vector struct {
		N, Hidden int
		Failure   float64
		Samples   []int `json:"samples_by_tolerate"`
	}
	for _, v := range vectors[vector](t, "tolerance.json") {
		for tolerate, want := range v.Samples {
			if got, err := SamplesTolerating(v.N, v.Hidden, tolerate, v.Failure, false); got != want || err != nil {
				t.Errorf("%d of %d, tolerating %d: got %d, %v, want %d", v.Hidden, v.N, tolerate, got, err, want)
			}
		}
	}
}

// counted goes through every sequence of draws. The unservable positions are the first.
func counted(t Tolerant, unservable int) float64 {
	var all, detected float64
	var draw func(left int, drawn uint)
	draw = func(left int, drawn uint) {
		if left == 0 {
			if all++; bits.OnesCount(drawn&(1<<unservable-1)) > t.Tolerate {
				detected++
			}
			return
		}
		for position := range t.Positions {
			if t.Replacement || drawn&(1<<position) == 0 {
				draw(left-1, drawn|1<<position)
			}
		}
	}
	draw(t.Count, 0)
	return detected / all
}

func TestTolerantOddsAreThoseOfAllDraws(t *testing.T) {
	const positions = 6
	for _, replacement := range []bool{false, true} {
		for count := 1; count <= positions; count++ {
			for tolerate := range positions {
				for unservable := range positions + 1 {
					node := Tolerant{Plan{positions, count, replacement}, tolerate}
					got, want := node.Detection(unservable), counted(node, unservable)
					// A certain verdict must be exactly so, since reports treat it apart.
					if math.Abs(got-want) > 1e-12 || (want == 0 || want == 1) && got != want {
						t.Errorf("%+v, %d unservable: got %v, want %v", node, unservable, got, want)
					}
				}
			}
		}
	}
}

func TestSamplesToleratingWithReplacementAreTheFewest(t *testing.T) {
	for tolerate := range 32 {
		count, err := SamplesTolerating(890, 32, tolerate, 0.01, true)
		enough, fewer := Tolerant{Plan{890, count, true}, tolerate}, Tolerant{Plan{890, count - 1, true}, tolerate}
		if err != nil || enough.Detection(32) < 0.99 || fewer.Detection(32) >= 0.99 {
			t.Errorf("tolerating %d: %d samples, %v", tolerate, count, err)
		}
	}
	for _, tolerate := range []int{-1, 32} {
		if count, err := SamplesTolerating(890, 32, tolerate, 0.01, false); err == nil {
			t.Errorf("tolerating %d of 32 takes %d samples", tolerate, count)
		}
	}
}

func TestMissKeepsTheDigitsThatDetectionLoses(t *testing.T) {
	// With replacement, a node misses half of the positions with odds of one in 2^count.
	if got := (Tolerant{Plan: Plan{Positions: 10, Count: 100, Replacement: true}}).Miss(5); math.Abs(got/math.Pow(2, -100)-1) > 1e-12 {
		t.Errorf("got %v, want 2^-100", got)
	}
	// Of the six pairs out of four positions, only one has both that are refused.
	if got := (Tolerant{Plan{Positions: 4, Count: 2}, 1}).Miss(2); math.Abs(got-5.0/6) > 1e-12 {
		t.Errorf("got %v, want 5/6", got)
	}
	if got := (Tolerant{Plan: Plan{Positions: 4, Count: 2}}).Miss(5); !math.IsNaN(got) {
		t.Errorf("got %v for more positions than there are", got)
	}
}
