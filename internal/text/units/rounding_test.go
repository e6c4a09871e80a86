package units_test

import (
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

func TestDurationsAreRoundedToTheNanosecond(t *testing.T) {
	const latency = 20150 * time.Microsecond
	check(t, units.ParseDuration, map[string]time.Duration{
		"20.150000000000002ms": latency, "20.149999999999995ms": latency, "2.015e1ms": latency, "2.015000000000000213e+01 ms": latency,
		"0.020150000000000001s": latency, "20150000.000000004ns": latency, "1e-05s": 10 * time.Microsecond,
		"33.333333333333336ms": 33_333_333, "66.6666667ms": 66_666_667, "1m0.30000000000000004s": 60300 * time.Millisecond,
		"5.551115123125783e-17s": 0, "-2.7755575615628914e-17s": 0, "-0.0ms": 0, "0.9999999999999999ns": 1,
	}, map[string]string{"0.25ns": "check the unit", "-1e-9s": "negative", "-1ns": "negative", "20.150000000000002": "has no unit"})
}

func TestAPrintedFloatGivesTheNearestDuration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := time.Duration(rapid.Int64Range(0, int64(time.Hour)).Draw(t, "duration"))
		form := rapid.SampledFrom([]byte("efg")).Draw(t, "form")
		text := strconv.FormatFloat(want.Seconds()*1000, form, -1, 64) + "ms"
		if got, err := units.ParseDuration(text); err != nil || got != want {
			t.Fatalf("%s was read as %v, %v; want %v", text, got, err, want)
		}
	})
}

func TestSizesAndCountsForgiveAFloatButNoFraction(t *testing.T) {
	check(t, units.ParseSize, map[string]int64{
		"0.30000000000000004MB": 300_000, "1100.0000000000002": 1100, "1099.9999999999998 B": 1100, "33.333333333333336KB": 33_333,
		"0.6666666666666666KiB": 683,
	}, map[string]string{
		"33.333333333333336": "whole number of bytes", "1.0005KB": "whole number of bytes", "1000000000000000.5": "whole number of bytes",
	})
	count := func(text string) (string, error) {
		n, err := units.ParseInteger(text)
		return n.String(), err
	}
	check(t, count, map[string]string{"30.000000000000004": "30", "28.999999999999996": "29", "-3.0000000000000004": "-3"},
		map[string]string{"33.333333333333336": "whole number", "30.0001": "whole number", "123456789012345678.5": "whole number", "1e-20": "whole number"})
}

func TestTheDurationFlagTakesFloatsAndGosForms(t *testing.T) {
	set := func(text string) (time.Duration, error) {
		var flag units.Duration
		err := flag.Set(text)
		return time.Duration(flag), err
	}
	check(t, set, map[string]time.Duration{"1.5e1s": 15 * time.Second, "14.999999999999998s": 15 * time.Second, "1m05s": 65 * time.Second},
		map[string]string{"15": "write 15s or 15ms"})
}
