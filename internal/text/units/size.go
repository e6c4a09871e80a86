package units

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// prefixes holds the multiples of a byte or a bit, by their lower-case names.
var prefixes = map[string]int64{
	"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12,
	"ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
}

// cutUnit returns the multiple in a unit that ends in one of the given names.
func cutUnit(unit string, names ...string) (multiple int64, ok bool) {
	for _, name := range names {
		if prefix, found := strings.CutSuffix(unit, name); found {
			if multiple, ok = prefixes[strings.ToLower(prefix)]; ok {
				return multiple, true
			}
		}
	}
	return 0, false
}

// ParseSize reads a number of bytes: 1_000, 2MB, 2 mb, 10.24MB or 4KiB.
// KB is 1,000 bytes and KiB 1,024, in any case. A part of a byte is a mistake,
// unless a float was printed, as in 33.333333333333336KB.
func ParseSize(text string) (int64, error) {
	const want = "a size such as 512, 20KB, 10.24MB or 1GiB"
	value, unit, err := split(text)
	if err != nil {
		return 0, explain(err, text, want)
	}
	if _, bare := prefixes[strings.ToLower(unit)]; bare && unit != "" {
		prefix := strings.ToUpper(unit[:1])
		return 0, fmt.Errorf("%q has half a unit; write %sB (powers of 1,000) or %siB (powers of 1,024)", text, prefix, prefix)
	}
	multiple, ok := cutUnit(strings.ToLower(unit), "b", "byte", "bytes", "")
	if !ok {
		return 0, explain(nil, text, want)
	}
	if unit == "" && strings.HasSuffix(text, ".000") {
		return 0, fmt.Errorf("%q could have decimals or a thousands separator; write it without the point", text)
	}
	value.Mul(value, big.NewRat(multiple, 1))
	bytes := nearest(value)
	computed := multiple > 1 && printedFromFloat(text)
	switch {
	case value.Sign() < 0:
		return 0, fmt.Errorf("%q is negative, which a size cannot be", text)
	case !nearlyWhole(value) && !computed:
		return 0, fmt.Errorf("%q is not a whole number of bytes", text)
	case !bytes.IsInt64():
		return 0, fmt.Errorf("%q is too large", text)
	}
	return bytes.Int64(), nil
}

// FormatSize writes a size exactly, so that ParseSize reads it back: "512 B",
// "10.24 MB", "1 GiB", "1245250 B". It never rounds.
func FormatSize(bytes int64) string {
	for _, name := range []string{"TB", "TiB", "GB", "GiB", "MB", "MiB", "KB", "KiB"} {
		multiple, _ := cutUnit(name, "B")
		step := multiple
		if multiple%1000 == 0 {
			step /= 100 // decimal units take two decimals
		}
		if bytes >= multiple && bytes/multiple < 1024 && bytes%step == 0 {
			return formatFloat(float64(bytes)/float64(multiple)) + " " + name
		}
	}
	return strconv.FormatInt(bytes, 10) + " B"
}

// Unlimited is how a bandwidth of 0, which sets no limit, is written.
const Unlimited = "unlimited"

// ParseBandwidth reads 100Mbit, 100 Mbps or 10MB/s as bytes per second, and
// "unlimited" as 0. It refuses units that do not tell bits from bytes.
func ParseBandwidth(text string) (float64, error) {
	const want = "a bandwidth such as 100Mbit, 100Mbps, 10MB/s or " + Unlimited
	if strings.EqualFold(strings.TrimSpace(text), Unlimited) {
		return 0, nil
	}
	value, unit, err := split(text)
	if err != nil {
		return 0, explain(err, text, want)
	}
	if value.Sign() <= 0 {
		return 0, fmt.Errorf("%q would carry nothing; for no limit, write %s", text, Unlimited)
	}
	perUnit := bytesPerSecond(unit)
	if perUnit == nil {
		if _, vague := cutUnit(strings.ToLower(unit), "b/s", "bps", "b", "/s", ""); vague {
			return 0, fmt.Errorf("%q does not say bits or bytes per second; write it as in 100Mbit or 10MB/s", text)
		}
		return 0, explain(nil, text, want)
	}
	return toFloat(value.Mul(value, perUnit), text)
}

// bytesPerSecond returns nil for an unknown or ambiguous unit, such as mb/s or MBps.
func bytesPerSecond(unit string) *big.Rat {
	lower := strings.ToLower(unit)
	if multiple, ok := cutUnit(lower, "bit", "bits", "bit/s", "bits/s"); ok {
		return big.NewRat(multiple, 8)
	}
	if multiple, ok := cutUnit(lower, "byte/s", "bytes/s"); ok {
		return big.NewRat(multiple, 1)
	}
	if multiple, ok := cutUnit(unit, "bps"); ok {
		return big.NewRat(multiple, 8)
	}
	if multiple, ok := cutUnit(unit, "B/s"); ok {
		return big.NewRat(multiple, 1)
	}
	// Someone who capitalises the prefix but not the b means bits.
	if multiple, ok := cutUnit(unit, "b/s"); ok && unit != lower {
		return big.NewRat(multiple, 8)
	}
	return nil
}

// FormatBandwidth writes bytes per second so that ParseBandwidth reads them back exactly.
func FormatBandwidth(bytesPerSecond float64) string {
	if bytesPerSecond == 0 {
		return Unlimited
	}
	for _, name := range []string{"Gbit", "Mbit", "kbit"} {
		multiple, _ := cutUnit(name, "bit")
		value := bytesPerSecond * 8 / float64(multiple)
		text := formatFloat(value) + " " + name
		if back, err := ParseBandwidth(text); value >= 1 && err == nil && back == bytesPerSecond {
			return text
		}
	}
	return formatFloat(bytesPerSecond) + " B/s"
}

// RoundSize writes bytes to three digits, in units of 1,000.
func RoundSize[N int | int64](bytes N) string {
	if bytes < 1000 {
		return fmt.Sprintf("%d B", bytes)
	}
	v, names := float64(bytes)/1000, []string{"KB", "MB", "GB", "TB", "PB", "EB"}
	for v >= 999.5 {
		v, names = v/1000, names[1:]
	}
	return strings.TrimSuffix(fmt.Sprintf("%#.3g", v), ".") + " " + names[0]
}
