package sampling

import (
	"math"
)

// Wilson returns the 95% Wilson score interval for a rate of hits in trials.
// With no trials it is 0 to 1.
func Wilson(hits, trials int64) (low, high float64) {
	if hits < 0 || hits > trials {
		return math.NaN(), math.NaN()
	}
	if trials == 0 {
		return 0, 1
	}
	const z = 1.959963984540054
	k, n := float64(hits), float64(trials)
	centre := (k + z*z/2) / (n + z*z)
	half := z * math.Sqrt(k*(n-k)/n+z*z/4) / (n + z*z)
	low, high = centre-half, min(1, centre+half)
	// Rounding must not leave a rate of 0 or 1 outside its own interval.
	if hits == 0 {
		low = 0
	}
	if hits == trials {
		high = 1
	}
	return low, high
}

// BinomialTest returns the exact two-sided p-value of hits in trials that each
// succeed with odds p: the total odds of all counts no likelier than the one seen.
func BinomialTest(hits, trials int64, p float64) float64 {
	if hits < 0 || hits > trials || math.IsNaN(p) || p < 0 || p > 1 {
		return math.NaN()
	}
	expected := p * float64(trials)
	switch {
	case float64(hits) == expected:
		return 1
	case p == 0 || p == 1:
		return 0
	case float64(hits) > expected:
		return binomial{trials, 1 - p, p}.twoSided(trials - hits)
	}
	return binomial{trials, p, 1 - p}.twoSided(hits)
}

// binomial keeps both p and q = 1-p, so that mirroring it loses no digits.
type binomial struct {
	n    int64
	p, q float64
}

// twoSided is the p-value of a count below the mean.
func (b binomial) twoSided(k int64) float64 {
	const equallyLikely = 1e-7 // the margin of R and SciPy
	limit := b.logOdds(k) + equallyLikely
	// Above the mean the odds only fall: find the last count that is likelier than k.
	likelier, rarer := max(k, int64(math.Ceil(b.p*float64(b.n)))-1), b.n
	if b.logOdds(rarer) > limit {
		return min(1, b.atMost(k))
	}
	for rarer-likelier > 1 {
		if middle := likelier + (rarer-likelier)/2; b.logOdds(middle) > limit {
			likelier = middle
		} else {
			rarer = middle
		}
	}
	return min(1, b.atMost(k)+binomial{b.n, b.q, b.p}.atMost(b.n-rarer))
}

// atMost sums the tail below the mean, from k down, until its terms stop counting.
func (b binomial) atMost(k int64) float64 {
	sum, term := 1.0, 1.0
	for i := k; i > 0 && term > 1e-20*sum; i-- {
		term *= float64(i) * b.q / (float64(b.n-i+1) * b.p)
		sum += term
	}
	return math.Exp(b.logOdds(k) + math.Log(sum))
}

// logOdds is the logarithm of the odds of exactly k hits, in Loader's saddle-point
// form. A difference of log-factorials would keep only four digits at 1e10 trials.
func (b binomial) logOdds(k int64) float64 {
	n, hits, misses := float64(b.n), float64(k), float64(b.n-k)
	exponent := -deviance(hits, n*b.p) - deviance(misses, n*b.q)
	if k == 0 || k == b.n {
		return exponent
	}
	return exponent + stirlingError(n) - stirlingError(hits) - stirlingError(misses) +
		math.Log(n/(2*math.Pi*hits*misses))/2
}

// deviance is x ln(x/mean) + mean - x.
func deviance(x, mean float64) float64 {
	if x == 0 {
		return mean
	}
	excess := x - mean
	if math.Abs(excess) < mean/2 {
		return x*math.Log1p(excess/mean) - excess
	}
	return x*(math.Log(x)-math.Log(mean)) - excess
}

// stirlingError is ln n! less Stirling's formula for it.
func stirlingError(n float64) float64 {
	if n < 50 {
		return logFactorial(n) - (n+0.5)*math.Log(n) + n - math.Log(2*math.Pi)/2
	}
	return (1.0/12 - (1.0/360-1/(1260*n*n))/(n*n)) / n
}

func logFactorial(n float64) float64 {
	value, _ := math.Lgamma(n + 1)
	return value
}
