package units

import (
	"math/big"
	"strings"
)

// A script prints a float64 with up to 17 digits, of which the last are its rounding errors.
const (
	// floatDigits is more significant digits than anyone types, and as few as a float's endless fraction gets.
	floatDigits = 15
	// Dust is the share of a number that such errors stay below, even after a long sum.
	Dust = 1e-12
)

// nearest rounds to a whole number, halves upwards.
func nearest(value *big.Rat) *big.Int {
	raised := new(big.Rat).Add(value, big.NewRat(1, 2))
	return new(big.Int).Div(raised.Num(), raised.Denom())
}

// nearlyWhole is true of 30 and of 30.000000000000004, but not of a huge number and a half.
func nearlyWhole(value *big.Rat) bool {
	const mostOff = 1e-3
	gap := new(big.Rat).Sub(value, new(big.Rat).SetInt(nearest(value)))
	off, _ := gap.Abs(gap).Float64()
	size, _ := new(big.Rat).Abs(value).Float64()
	return off <= min(size*Dust, mostOff)
}

// printedFromFloat tells whether text starts with a number such as 33.333333333333336.
func printedFromFloat(text string) bool {
	number := leadingNumber.FindString(strings.TrimSpace(text))
	mantissa, _, _ := strings.Cut(strings.ToLower(number), "e")
	significant := strings.Trim(strings.Replace(mantissa, ".", "", 1), "+-0")
	return len(significant) >= floatDigits
}
