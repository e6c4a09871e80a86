package codedtree

import (
	"fmt"
	"math"
)

// rateTolerance forgives the rounding in 1.0/3, but not a typed 0.333.
const rateTolerance = 1e-9

// simpleDenominator is the largest denominator of a rate that looks intended.
const simpleDenominator = 100

// Fraction is a positive rational number in lowest terms.
type Fraction struct{ Num, Den int }

// NewFraction reduces a fraction.
func NewFraction(num, den int) Fraction {
	a, b := num, den
	for b != 0 {
		a, b = b, a%b
	}
	return Fraction{num / a, den / a}
}

// Float returns its value.
func (f Fraction) Float() float64 { return float64(f.Num) / float64(f.Den) }

func (f Fraction) String() string {
	if f.Den == 1 {
		return fmt.Sprint(f.Num)
	}
	return fmt.Sprintf("%d/%d", f.Num, f.Den)
}

// recognise finds the fraction that a rate stands for: one with a small
// denominator, or else k over a whole length.
func recognise(rate float64, k int) (Fraction, bool) {
	matches := func(num, den int) bool {
		return num < den && math.Abs(float64(num)/float64(den)-rate) <= rateTolerance
	}
	for den := 2; den <= simpleDenominator; den++ {
		if num := int(math.Round(rate * float64(den))); matches(num, den) {
			return NewFraction(num, den), true
		}
	}
	if length := int(math.Round(float64(k) / rate)); matches(k, length) {
		return NewFraction(k, length), true
	}
	return Fraction{}, false
}

// nearestRates returns the closest rates on either side that a person would
// type and that fit, the lower first.
func nearestRates(rate float64, fits func(Fraction) bool) []Fraction {
	const largestDenominator = 16
	var below, above Fraction
	for den := 2; den <= largestDenominator; den++ {
		for num := 1; num < den; num++ {
			switch f := NewFraction(num, den); {
			case !fits(f):
			case f.Float() <= rate && (below.Den == 0 || f.Float() > below.Float()):
				below = f
			case f.Float() > rate && (above.Den == 0 || f.Float() < above.Float()):
				above = f
			}
		}
	}
	var nearest []Fraction
	for _, f := range []Fraction{below, above} {
		if f.Den != 0 {
			nearest = append(nearest, f)
		}
	}
	return nearest
}
