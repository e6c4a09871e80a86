// Package units reads and writes numbers, sizes, fractions, bandwidths and
// durations as people type them. It computes exactly, and refuses what could
// mean two things.
package units

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// maxLength and the exponent's three digits keep exact arithmetic cheap.
const maxLength = 400

const digits = `[0-9]+(?:_[0-9]+)*`

var (
	leadingNumber = regexp.MustCompile(`^[+-]?(?:` + digits + `(?:\.(?:` + digits + `)?)?|\.` + digits + `)(?:[eE][+-]?[0-9]{1,3})?`)
	leadingZero   = regexp.MustCompile(`^[+-]?0_?[0-9]`)
	comma         = regexp.MustCompile(`[0-9],[0-9]`)
	groupedDigits = regexp.MustCompile(`[0-9][\pZ'’][0-9]{3}`)
	hexadecimal   = regexp.MustCompile(`^0[xX][0-9a-fA-F]+$`)

	errNoNumber = errors.New("no number")
)

// split cuts text into its leading number and the unit after it.
func split(text string) (value *big.Rat, unit string, err error) {
	text = strings.TrimSpace(text)
	if len(text) > maxLength {
		return nil, "", fmt.Errorf("%.20q... is too long for a number", text)
	}
	if err := checkSeparators(text); err != nil {
		return nil, "", err
	}
	if leadingZero.MatchString(text) {
		return nil, "", fmt.Errorf("%q has a leading zero, which some programs read as octal; leave it out", text)
	}
	number := leadingNumber.FindString(text)
	value, ok := new(big.Rat).SetString(strings.ReplaceAll(number, "_", ""))
	if !ok {
		return nil, "", errNoNumber
	}
	return value, strings.TrimLeftFunc(text[len(number):], unicode.IsSpace), nil
}

func checkSeparators(text string) error {
	switch {
	case comma.MatchString(text):
		return fmt.Errorf("%q has a decimal comma or a thousands separator; write decimals as 0.5 and thousands as 1_000", text)
	case groupedDigits.MatchString(text):
		return fmt.Errorf("%q has a thousands separator; write thousands as 1_000", text)
	}
	return nil
}

// explain keeps an error that names its cause, and otherwise says what was wanted.
func explain(err error, text, want string) error {
	if err != nil && !errors.Is(err, errNoNumber) {
		return err
	}
	return fmt.Errorf("%q is not %s", text, want)
}

// ParseInteger reads a whole number of any size: 1000, 1_000, 1e3 or 0x3e8.
// It forgives the dust of a float, as in 30.000000000000004.
func ParseInteger(text string) (*big.Int, error) {
	if len(text) <= maxLength && hexadecimal.MatchString(text) {
		n, _ := new(big.Int).SetString(text[2:], 16)
		return n, nil
	}
	value, unit, err := split(text)
	if err != nil || unit != "" || !nearlyWhole(value) {
		return nil, explain(err, text, "a whole number")
	}
	if whole, decimals, ok := strings.Cut(strings.TrimSpace(text), "."); ok && decimals == "000" {
		return nil, fmt.Errorf("%q could mean %s or %s000; write one of them", text, whole, whole)
	}
	return nearest(value), nil
}

// ParseFraction reads 0.5, 1/3, 99% or 1e-8 as the nearest float64. The caller
// checks the range.
func ParseFraction(text string) (float64, error) {
	const want = "a number such as 0.5, 1/3 or 99%"
	value, unit, err := split(text)
	if err != nil {
		return 0, explain(err, text, want)
	}
	switch {
	case unit == "%":
		value.Quo(value, big.NewRat(100, 1))
	case strings.HasPrefix(unit, "/"):
		divisor, rest, err := split(unit[1:])
		if err != nil || rest != "" {
			return 0, explain(err, text, want)
		}
		if divisor.Sign() == 0 {
			return 0, fmt.Errorf("%q divides by zero", text)
		}
		value.Quo(value, divisor)
	case unit != "":
		return 0, explain(nil, text, want)
	}
	return toFloat(value, text)
}

func toFloat(value *big.Rat, text string) (float64, error) {
	f, _ := value.Float64()
	switch {
	case math.IsInf(f, 0):
		return 0, fmt.Errorf("%q is too large", text)
	case f == 0 && value.Sign() != 0:
		return 0, fmt.Errorf("%q is too close to 0 to be told from it", text)
	}
	return f, nil
}

// FormatFraction writes f so that ParseFraction reads it back exactly: as a
// decimal, or as 1/3 where that is much shorter.
func FormatFraction(f float64) string {
	text := formatFloat(f)
	if len(text) < 12 {
		return text
	}
	for divisor := 3.0; divisor <= 100; divisor++ {
		if n := math.Round(f * divisor); n/divisor == f && math.Abs(f) < 1 {
			return formatFloat(n) + "/" + formatFloat(divisor)
		}
	}
	return text
}

func formatFloat(f float64) string {
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}
