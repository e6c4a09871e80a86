package sweep

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

// Axis is a scenario key and the values that it takes, each as --set would get it.
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
	// Sets, if there are any, has what each value sets. Key and Values are then only labels.
	Sets [][]string `json:"set,omitempty"`
	// Most has the highest bisected value for those of the values that do not take the whole range.
	Most []Cap `json:"most,omitempty"`
}

// ParseAxis reads KEY=VALUES, where VALUES is a list of values and ranges.
func ParseAxis(text string) (Axis, error) {
	key, list, _ := strings.Cut(text, "=")
	axis := Axis{Key: strings.TrimSpace(key)}
	if axis.Key == "" || strings.TrimSpace(list) == "" {
		return axis, errors.New("write KEY=a,b,c, KEY=FROM..TO:STEP or KEY=FROM..TO:xFACTOR")
	}
	if err := checkKey(text); err != nil {
		return axis, err
	}
	seen := map[string]string{}
	for _, item := range strictyaml.SplitList(list) {
		values, err := expand(strings.TrimSpace(item))
		if err != nil {
			return axis, err
		}
		for _, value := range values {
			if first, repeated := seen[canonical(value)]; repeated {
				return axis, fmt.Errorf("%q repeats %q; list each value once, and use --repeats for more runs", value, first)
			}
			seen[canonical(value)] = value
		}
		if axis.Values = append(axis.Values, values...); len(axis.Values) > maxPoints {
			return axis, errTooManyValues
		}
	}
	return axis, nil
}

// checkKey refuses a KEY=VALUES that no sweep can vary.
func checkKey(text string) error {
	switch {
	case strings.ContainsFunc(text, strictyaml.IsControl):
		return errors.New("holds a line break or another control character; write it on one line")
	case keyOf(text) == "seed":
		return errors.New("each run's seed follows from the sweep's; use --repeats")
	}
	return nil
}

// dimension is what a number measures.
type dimension int

const (
	plain dimension = iota
	percent
	size      // bytes
	duration  // seconds
	bandwidth // bytes per second
)

// quantity reads a value as a number in its dimension's base unit.
func quantity(value string) (float64, dimension, bool) {
	if number, err := units.ParseFraction(value); err == nil {
		if strings.HasSuffix(value, "%") {
			return number, percent, true
		}
		return number, plain, true
	}
	if bytes, err := units.ParseSize(value); err == nil {
		return float64(bytes), size, true
	}
	if time, err := units.ParseDuration(value); err == nil {
		return float64(time) / 1e9, duration, true
	}
	// Unlimited reads as 0, which would put it at the wrong end of an axis.
	rate, err := units.ParseBandwidth(value)
	return rate, bandwidth, err == nil && rate > 0
}

// canonical is the same for all spellings of a number, such as 0.5, 1/2 and 50%.
func canonical(value string) string {
	if number, _, ok := quantity(value); ok {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return value
}
