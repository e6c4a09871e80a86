package words

import (
	"math"
	"strconv"
)

// mostDecimals of a percentage are all that a float64 near 1 can be trusted with.
const mostDecimals = 10

// Percent writes a fraction with one decimal, or with as many as show its distance from
// 0% or 100% to within a fifth. So it is never 0% or 100% unless it is exactly that.
func Percent(fraction float64) string {
	percent := 100 * fraction
	switch least := math.Pow10(-mostDecimals); {
	case fraction > 0 && percent < least:
		return "<0.0000000001%"
	case fraction < 1 && percent > 100-least:
		return ">99.9999999999%"
	}
	gap := min(percent, 100-percent)
	decimals := 1
	for gap > 0 && decimals < mostDecimals && !showsWithinAFifth(gap, decimals) {
		decimals++
	}
	return strconv.FormatFloat(percent, 'f', decimals, 64) + "%"
}

func showsWithinAFifth(gap float64, decimals int) bool {
	units := gap * math.Pow10(decimals)
	return math.Abs(math.Round(units)-units) <= units/5
}

// PercentAtLeast writes a lower bound on some odds, given the odds against, which keep their digits where the odds round to 1.
// It rounds down, to two digits of the distance from 0% or 100%.
func PercentAtLeast(odds, against float64) string {
	gap := 100 * min(odds, against)
	decimals := 2
	for gap > 0 && decimals < mostDecimals && gap < math.Pow10(1-decimals) {
		decimals++
	}
	const dust = 1e-9 // so that odds of exactly 99% do not come out as 98.99%
	scale := math.Pow10(decimals)
	lost := math.Ceil(100 * against * scale * (1 - dust))
	if odds < against {
		lost = 100*scale - math.Floor(100*odds*scale*(1+dust))
	}
	return strconv.FormatFloat((100*scale-lost)/scale, 'f', -1, 64) + "%"
}

// Fraction writes four digits of a number, and just below 1 as many more as keep two of its distance from 1.
func Fraction(x float64) string {
	digits := 4
	if gap := 1 - x; gap > 0 {
		digits = max(digits, 1-int(math.Floor(math.Log10(gap))))
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// ShortOfCertain returns odds that do not read as 1 while the odds against are above 0, however little.
func ShortOfCertain(odds, against float64) float64 {
	if against > 0 {
		return min(odds, math.Nextafter(1, 0))
	}
	return odds
}
