package sampling

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestWilsonEndsAreWhereTheScoreTestRejects(t *testing.T) {
	z := distuv.UnitNormal.Quantile(0.975)
	for _, c := range [][2]int64{{1350, 2000}, {1, 3}, {0, 10}, {10, 10}, {7, 1e10}} {
		low, high := Wilson(c[0], c[1])
		rate := float64(c[0]) / float64(c[1])
		score := func(p float64) float64 { return (rate - p) / math.Sqrt(p*(1-p)/float64(c[1])) }
		lowRight := rate == 0 && low == 0 || near(score(low), z, 1e-9)
		highRight := rate == 1 && high == 1 || near(score(high), -z, 1e-9)
		if !lowRight || !highRight {
			t.Errorf("%d of %d: got %v to %v", c[0], c[1], low, high)
		}
	}
	if low, high := Wilson(0, 0); low != 0 || high != 1 {
		t.Errorf("no trials: got %v to %v", low, high)
	}
}

func TestBinomialTestMatchesThePlainSum(t *testing.T) {
	for _, trials := range []int64{1, 2, 3, 9, 10, 49, 120, 499} {
		for _, p := range []float64{1e-9, 0.001, 0.1, 0.25, 1.0 / 3, 0.5, 0.673, 0.9, 0.999999} {
			odds := make([]float64, trials+1)
			for k := range odds {
				odds[k] = distuv.Binomial{N: float64(trials), P: p}.Prob(float64(k))
			}
			for hits, seen := range odds {
				want := 0.0
				for _, other := range odds {
					if other <= seen*(1+1e-7) {
						want += other
					}
				}
				if got := BinomialTest(int64(hits), trials, p); !near(got, want, 1e-9) && max(got, want) > 1e-300 || math.IsNaN(got) {
					t.Fatalf("%d of %d at %v: got %v, want %v", hits, trials, p, got, want)
				}
			}
		}
	}
}

func TestBinomialTestOfCertainties(t *testing.T) {
	for _, c := range []struct {
		hits, trials int64
		p, want      float64
	}{
		{0, 1e10, 0, 1}, {1, 1e10, 0, 0}, {1e10, 1e10, 1, 1}, {1e10 - 1, 1e10, 1, 0}, {0, 0, 0.3, 1}, {0, 1e10, 0.5, 0},
	} {
		if got := BinomialTest(c.hits, c.trials, c.p); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestBinomialTestKeepsItsDigitsOverManyTrials(t *testing.T) {
	const trials, deviation = 1e10, 5e4
	// A fair coin has no skew, so the normal tail is right to about 1/trials.
	for _, z := range []float64{0.5, 2, 4, 6} {
		want := math.Erfc((z - 0.5/deviation) / math.Sqrt2)
		if got := BinomialTest(int64(trials/2+z*deviation), trials, 0.5); !near(got, want, 1e-7) {
			t.Errorf("%v deviations: got %v, want %v", z, got, want)
		}
	}
	// Rare hits are Poisson, and at a mean of 1 no count below 3 is as rare as 3.
	if got, want := BinomialTest(3, trials, 1/trials), 1-2.5/math.E; !near(got, want, 1e-7) {
		t.Errorf("rare hits: got %v, want %v", got, want)
	}
}
