package units

import (
	"fmt"
	"math/big"
	"strings"
	"time"
	"unicode"
)

var durationUnits = map[string]time.Duration{
	"ns": time.Nanosecond,
	"us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
	"ms": time.Millisecond, "msec": time.Millisecond, "millisecond": time.Millisecond, "milliseconds": time.Millisecond,
	"s": time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
	"m": time.Minute, "min": time.Minute, "mins": time.Minute, "minute": time.Minute, "minutes": time.Minute,
	"h": time.Hour, "hour": time.Hour, "hours": time.Hour,
}

// ParseDuration reads 250ms, 1.5 s, 2min or 1m30s. Only 0 may go without a unit.
// It rounds to the nanosecond, since scripts print floats such as 20.150000000000002ms.
func ParseDuration(text string) (time.Duration, error) {
	const want = "a duration such as 250ms, 2s or 1m30s"
	total := new(big.Rat)
	for rest, first := text, true; first || rest != ""; first = false {
		value, tail, err := split(rest)
		if err != nil {
			return 0, explain(err, text, want)
		}
		// A float that should be 0 may come out as -2.7e-17.
		if number, _ := value.Float64(); number < -Dust {
			return 0, fmt.Errorf("%q is negative, which a duration cannot be", text)
		}
		if first && tail == "" {
			if value.Sign() == 0 {
				return 0, nil
			}
			number := strings.TrimSpace(text)
			return 0, fmt.Errorf("%q has no unit; write %ss or %sms", text, number, number)
		}
		rest = strings.TrimLeftFunc(tail, unicode.IsLetter)
		unit, ok := durationUnits[strings.ToLower(strings.TrimSuffix(tail, rest))]
		if !ok {
			return 0, explain(nil, text, want)
		}
		if unit == time.Nanosecond && value.Sign() > 0 && value.Cmp(big.NewRat(1, 1)) < 0 && !printedFromFloat(text) {
			return 0, fmt.Errorf("%q is not a whole number of nanoseconds; check the unit, or write 0 or 1ns", text)
		}
		total.Add(total, value.Mul(value, big.NewRat(int64(unit), 1)))
	}
	nanoseconds := nearest(total)
	if !nanoseconds.IsInt64() {
		return 0, fmt.Errorf("%q is too long a time", text)
	}
	return time.Duration(max(0, nanoseconds.Int64())), nil
}

// FormatDuration is time.Duration's String without the zeros of "1h0m0s".
func FormatDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// RoundDuration writes an estimate, in two or three digits.
func RoundDuration(d time.Duration) string {
	for _, unit := range []time.Duration{time.Hour, time.Minute, time.Second, 100 * time.Millisecond, time.Millisecond} {
		if d >= 10*unit {
			return FormatDuration(d.Round(unit))
		}
	}
	return FormatDuration(d)
}
