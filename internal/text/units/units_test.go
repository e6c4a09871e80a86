package units_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"pgregory.net/rapid"

	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

func check[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad map[string]string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for text, cause := range bad {
		if got, err := parse(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, %v; want an error with %q", text, got, err, cause)
		}
	}
}

func TestParseInteger(t *testing.T) {
	parse := func(text string) (string, error) {
		n, err := units.ParseInteger(text)
		return n.String(), err
	}
	check(t, parse, map[string]string{
		"0": "0", "-3": "-3", "+3": "3", "1_000": "1000", "1e3": "1000", "1.5e3": "1500", "20.0": "20", "0x1F": "31",
		"18446744073709551616": "18446744073709551616",
	}, map[string]string{
		"010": "leading zero", "1.5": "whole number", "1.000": "could mean 1 or 1000", "1,000": "thousands separator",
		"1 000": "thousands separator", "1'000": "thousands separator", "": "whole number", "1_": "whole number",
		"1e99999": "whole number", "no": "whole number", strings.Repeat("9", 500): "too long",
	})
}

func TestParseSize(t *testing.T) {
	check(t, units.ParseSize, map[string]int64{
		"0": 0, "1_000": 1000, "2MB": 2e6, "2mb": 2e6, "2 MB": 2e6, "2\u00a0MB": 2e6, "10.24MB": 10_240_000,
		"1KB": 1000, "1KiB": 1024, "1.5 kib": 1536, "1GiB": 1 << 30, "512 bytes": 512, "7B": 7, "1e6": 1e6, "8.2MB": 8_200_000,
	}, map[string]string{
		"2,5MB": "decimal comma", "1.5": "whole number of bytes", "0.1KiB": "whole number of bytes", "2M": "MB (powers of 1,000) or MiB",
		"-1": "negative", "2Mbit": "not a size", "MB": "not a size", "": "not a size", "1e30": "too large", "2.000": "thousands",
	})
}

func TestParseFraction(t *testing.T) {
	check(t, units.ParseFraction, map[string]float64{
		"0.5": 0.5, ".5": 0.5, "1/3": 1.0 / 3, "1 / 3": 1.0 / 3, "99%": 0.99, "99.9 %": 0.999, "1e-8": 1e-8, "1e-08": 1e-8, "1": 1,
	}, map[string]string{
		"0,5": "decimal comma", "1/0": "by zero", "1/": "not a number", "1/2/3": "not a number", "NaN": "not a number",
		".inf": "not a number", "1e999": "too large", "1e-999": "too close to 0", "5%%": "not a number",
	})
}

func TestParseBandwidth(t *testing.T) {
	check(t, units.ParseBandwidth, map[string]float64{
		"100Mbit": 12.5e6, "100 Mbps": 12.5e6, "100mbps": 12.5e6, "100 Mbit/s": 12.5e6, "100Mb/s": 12.5e6,
		"10MB/s": 1e7, "1 MiB/s": 1 << 20, "1gbit": 125e6, "unlimited": 0,
	}, map[string]string{
		"100": "bits or bytes", "10MB": "bits or bytes", "10mb/s": "bits or bytes", "10MBps": "bits or bytes", "10M": "bits or bytes",
		"0": "write unlimited", "0Mbit": "write unlimited", "fast": "not a bandwidth", "1,5Mbit": "decimal comma",
	})
}

func TestParseDuration(t *testing.T) {
	check(t, units.ParseDuration, map[string]time.Duration{
		"0": 0, "250ms": 250 * time.Millisecond, "1.5 s": 1500 * time.Millisecond, "1m30s": 90 * time.Second,
		"1m 30s": 90 * time.Second, "2 min": 2 * time.Minute, "1_000ms": time.Second, "5µs": 5 * time.Microsecond,
	}, map[string]string{
		"25": "write 25s or 25ms", "1m30": "not a duration", "-1s": "negative", "1,5s": "decimal comma",
		"": "not a duration", "2 weeks": "not a duration", "0.5ns": "nanoseconds", "1e9h": "too long",
	})
}

func TestFormat(t *testing.T) {
	for _, c := range [][2]string{
		{units.FormatSize(0), "0 B"}, {units.FormatSize(10_240_000), "10.24 MB"}, {units.FormatSize(1 << 30), "1 GiB"},
		{units.FormatSize(20_000), "20 KB"}, {units.FormatSize(1_245_250), "1245250 B"}, {units.FormatSize(512_000), "512 KB"},
		{units.FormatFraction(1.0 / 3), "1/3"}, {units.FormatFraction(0.99), "0.99"}, {units.FormatBandwidth(12.5e6), "100 Mbit"},
		{units.FormatDuration(time.Hour), "1h"}, {units.FormatDuration(90 * time.Second), "1m30s"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func roundTrip[T comparable](t *rapid.T, value T, format func(T) string, parse func(string) (T, error)) {
	if back, err := parse(format(value)); err != nil || back != value {
		t.Fatalf("%v was written %q and read as %v, %v", value, format(value), back, err)
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roundTrip(t, rapid.Int64Range(0, math.MaxInt64).Draw(t, "size"), units.FormatSize, units.ParseSize)
		roundTrip(t, rapid.Int64Range(0, 1e6).Draw(t, "round size")*10_000, units.FormatSize, units.ParseSize)
		roundTrip(t, rapid.Float64Range(0, 1e12).Draw(t, "fraction"), units.FormatFraction, units.ParseFraction)
		roundTrip(t, rapid.Float64Range(0, 1e12).Draw(t, "bandwidth"), units.FormatBandwidth, units.ParseBandwidth)
		roundTrip(t, time.Duration(rapid.Int64Min(0).Draw(t, "duration")), units.FormatDuration, units.ParseDuration)
	})
}

func TestFlags(t *testing.T) {
	var size units.Size
	var rate units.Fraction
	flags := new(cobra.Command).Flags()
	flags.Var(&size, "size", "")
	flags.Var(&rate, "rate", "")
	if err := flags.Parse([]string{"--size", "2MB", "--rate", "1/4"}); err != nil || size != 2e6 || rate != 0.25 {
		t.Errorf("got %v, %v, %v", size, rate, err)
	}
	if flags.Set("size", "big") == nil || flags.Set("rate", "half") == nil || size != 2e6 || rate != 0.25 {
		t.Errorf("bad values were taken: %v, %v", size, rate)
	}
}
