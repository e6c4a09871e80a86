package codedtree

import (
	"fmt"
	"math"
)

// rateTolerance forgives the rounding in 1.0/3, but not a typed 0.333.
const rateTolerance = 1e-9

// simpleDenominator is the largest denominator of a rate that looks intended.
const simpleDenominator = 100

// fraction is a positive rational number in lowest terms.
type fraction struct{ num, den int }

func newFraction(num, den int) fraction {
	a, b := num, den
	for b != 0 {
		a, b = b, a%b
	}
	return fraction{num / a, den / a}
}

func (f fraction) float() float64 { return float64(f.num) / float64(f.den) }

func (f fraction) String() string {
	if f.den == 1 {
		return fmt.Sprint(f.num)
	}
	return fmt.Sprintf("%d/%d", f.num, f.den)
}

// recognise finds the fraction that a rate stands for: one with a small
// denominator, or else k over a whole length.
func recognise(rate float64, k int) (fraction, bool) {
	matches := func(num, den int) bool {
		return num < den && math.Abs(float64(num)/float64(den)-rate) <= rateTolerance
	}
	for den := 2; den <= simpleDenominator; den++ {
		if num := int(math.Round(rate * float64(den))); matches(num, den) {
			return newFraction(num, den), true
		}
	}
	if length := int(math.Round(float64(k) / rate)); matches(k, length) {
		return newFraction(k, length), true
	}
	return fraction{}, false
}

// nearestRates returns the closest rates on either side that a person would
// type and that fit, the lower first.
func nearestRates(rate float64, fits func(fraction) bool) []fraction {
	const largestDenominator = 16
	var below, above fraction
	for den := 2; den <= largestDenominator; den++ {
		for num := 1; num < den; num++ {
			switch f := newFraction(num, den); {
			case !fits(f):
			case f.float() <= rate && (below.den == 0 || f.float() > below.float()):
				below = f
			case f.float() > rate && (above.den == 0 || f.float() < above.float()):
				above = f
			}
		}
	}
	var nearest []fraction
	for _, f := range []fraction{below, above} {
		if f.den != 0 {
			nearest = append(nearest, f)
		}
	}
	return nearest
}
