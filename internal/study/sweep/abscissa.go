package sweep

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/view/caption"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

// abscissa is the axis of the grid that runs along the foot of the plots. The others make the curves.
type abscissa struct {
	chart.Axis
	index  int
	name   string
	places map[string]float64
	// factor turns a number in its base unit into a place.
	factor float64
}

// abscissa takes the numeric axis with the most values, or else the longest of any kind.
func (r *Result) abscissa() abscissa {
	var best abscissa
	for i, axis := range r.Axes {
		x := newAbscissa(axis)
		if x.index = i; i == 0 || x.rank() > best.rank() {
			best = x
		}
	}
	return best
}

func (x abscissa) rank() int {
	if x.Names == nil && len(x.places) > 1 {
		return maxPoints + len(x.places)
	}
	return len(x.places)
}

func newAbscissa(axis Axis) abscissa {
	x := abscissa{places: map[string]float64{}}
	x.name, x.Label = caption.Key(axis.Key)
	var numbers []float64
	var kind dimension
	for _, value := range axis.Values {
		if number, its, ok := quantity(value); ok {
			numbers, kind = append(numbers, number), max(kind, its)
		}
	}
	if len(numbers) < len(axis.Values) {
		return categories(axis)
	}
	x.factor = x.measure(kind)
	for i, value := range axis.Values {
		x.places[value] = numbers[i] * x.factor
	}
	x.Log = crowded(numbers)
	x.Whole = kind == plain && !slices.ContainsFunc(numbers, func(n float64) bool { return n != math.Round(n) })
	return x
}

func categories(axis Axis) abscissa {
	x := abscissa{places: map[string]float64{}}
	x.name, x.Label = caption.Key(axis.Key)
	for i, value := range axis.Values {
		x.Names, x.places[value] = append(x.Names, caption.Category(axis.Key, value)), float64(i)
	}
	return x
}

// measure sets the axis's unit, and returns the factor from the dimension's base unit.
func (x *abscissa) measure(kind dimension) float64 {
	switch kind {
	case percent:
		x.Unit = chart.Percent
	case size:
		x.Unit = chart.Bytes
	case duration:
		x.Label += " (ms)"
		return 1000
	case bandwidth:
		x.Label += " (Mbit/s)"
		return 8e-6
	}
	return 1
}

// crowded reports whether a linear axis would push half of the values into its first quarter.
func crowded(numbers []float64) bool {
	sorted := slices.Sorted(slices.Values(numbers))
	low, middle, high := sorted[0], sorted[(len(sorted)-1)/2], sorted[len(sorted)-1]
	return len(sorted) > 2 && low > 0 && high >= 10*low && middle-low < (high-low)/4
}
