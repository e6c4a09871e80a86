package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Axis is one direction of a plot. It spans the data.
type Axis struct {
	Label string
	Unit  Unit
	Log   bool
	// Whole keeps the ticks to whole numbers.
	Whole bool
	// Least, if above 0, is where a logarithmic axis ends, whatever lies below.
	Least float64
	// Include lists values that it spans besides, such as 0 and 1 for a rate.
	Include []float64
	// Names makes it an axis of categories: value i is Names[i].
	Names []string
	Marks []Mark
}

// Unit says how to write the values of an axis.
type Unit int

// The units of an axis.
const (
	Number  Unit = iota
	Percent      // of values from 0 to 1
	Bytes
	Seconds
	Odds // as powers of ten, on a logarithmic axis
)

func (a Axis) holds(v float64) bool {
	return !math.IsNaN(v) && !math.IsInf(v, 0) && (!a.Log || v > 0 && v >= a.Least)
}

// floor is where the axis ends at the lowest.
func (a Axis) floor() float64 {
	if a.Log {
		return a.Least
	}
	return math.Inf(-1)
}

// apply sets an axis up for values.
func (a Axis) apply(axis *plot.Axis, values []float64) {
	values = slices.DeleteFunc(slices.Concat(values, a.Include), func(v float64) bool { return !a.holds(v) })
	for _, mark := range a.heldMarks() {
		values = append(values, mark.Value)
	}
	if len(values) == 0 {
		values = []float64{1}
	}
	low, high := slices.Min(values), slices.Max(values)
	var ticks []plot.Tick
	switch {
	case len(a.Names) > 0:
		low, high = min(low, 0)-0.5, max(high, float64(len(a.Names)-1))+0.5
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
	case a.Log && a.Unit == Odds:
		axis.Scale, axis.Tick.Label.Handler = plot.LogScale{}, powers{plot.DefaultTextHandler}
		// Whole decades, so that there are always two ticks.
		low, high = max(min(math.Pow10(int(math.Floor(math.Log10(low)+1e-9))), 0.1), a.Least, math.SmallestNonzeroFloat64), max(high, 1)
		ticks = a.label(decades(low, high, []float64{1}))
	case a.Log:
		axis.Scale = plot.LogScale{}
		ticks = a.label(logTicks(low, high))
	default:
		ticks = a.label(linearTicks(low, high, a.Whole))
	}
	if len(a.Names) == 0 && !a.Log {
		low, high = min(low, ticks[0].Value), max(high, ticks[len(ticks)-1].Value)
	} else if a.Log {
		// A margin, not a whole tick: one decade more can leave half of the plot empty.
		pad := math.Exp(max(0.04*(math.Log(high)-math.Log(low)), 0.02))
		low, high = max(low/pad, math.SmallestNonzeroFloat64), min(high*pad, math.MaxFloat64)
		ticks = slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < low || t.Value > high })
	}
	axis.Min, axis.Max = low, high
	axis.Tick.Marker = plot.ConstantTicks(ticks)

	axis.Tick.Label.Font, axis.Tick.Label.Color = tickStyle().Font, faintInk.light
	axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding = faintInk.light, faintInk.light, 4, 0
}

// fitLabels keeps the labels of a horizontal axis from running into each other, and returns the height that this adds.
func (a Axis) fitLabels(axis *plot.Axis, length vg.Length) vg.Length {
	const gap, longestSlanted = 6, 150
	ticks, style := axis.Tick.Marker.Ticks(axis.Min, axis.Max), &axis.Tick.Label
	room := length
	for i := 1; i < len(ticks); i++ {
		room = min(room, length*vg.Length(axis.Norm(ticks[i].Value)-axis.Norm(ticks[i-1].Value)))
	}
	// A category without its label cannot be guessed from its neighbours, so labels wrap or slant first.
	slant := slices.ContainsFunc(a.Names, func(name string) bool { return !fits(name, *style, room-gap) })
	var widest, tallest vg.Length
	for i, t := range ticks {
		if slant {
			ticks[i].Label = shorten(t.Label, *style, longestSlanted)
			if lines := wrap(t.Label, *style, longestSlanted); vg.Length(len(lines))*lineHeight <= room {
				ticks[i].Label = strings.Join(lines, "\n")
			}
		} else if len(a.Names) > 0 {
			ticks[i].Label = strings.Join(wrap(t.Label, *style, room-gap), "\n")
		}
		widest, tallest = max(widest, style.Width(ticks[i].Label)), max(tallest, style.Height(ticks[i].Label))
	}
	needed := widest + gap
	if slant {
		style.Rotation, style.XAlign, style.YAlign = math.Pi/4, -1, -0.8
		needed, tallest = lineHeight, (widest+tallest)/math.Sqrt2
	}
	every := max(int(math.Ceil(float64(needed/room)-1e-9)), 1)
	for i := range ticks {
		if i%every != 0 {
			ticks[i].Label = ""
		}
	}
	return max(0, tallest-lineHeight)
}

const mostTicks = 7

// linearTicks returns round values from at most low to at least high.
func linearTicks(low, high float64, whole bool) []float64 {
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-9*size {
		if size == 0 {
			low, high = 0, 1
		} else {
			low, high = low-size/10, high+size/10
		}
	}
	least := max(high/(mostTicks-1)-low/(mostTicks-1), 1e-300)
	if whole {
		least = max(least, 1)
	}
	step := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	var ticks []float64
	for i := math.Floor(low/step + 1e-9); i <= math.Ceil(high/step-1e-9); i++ {
		ticks = append(ticks, i*step)
	}
	return ticks
}

// logTicks returns round values that cover low to high.
func logTicks(low, high float64) []float64 {
	switch span := math.Log10(high) - math.Log10(low); {
	case span < 0.8:
		return linearTicks(low, high, false)
	case span < 2.1:
		return decades(low, high, []float64{1, 2, 5})
	}
	return decades(low, high, []float64{1})
}

// decades returns the factors times the powers of ten that cover low to high, or times some of them.
func decades(low, high float64, factors []float64) []float64 {
	every := max(int(math.Ceil((math.Log10(high)-math.Log10(low))/mostTicks-1e-9)), 1)
	var ticks []float64
	for e := int(math.Floor(math.Log10(low))); e <= int(math.Ceil(math.Log10(high))); e++ {
		if e%every != 0 {
			continue
		}
		for _, factor := range factors {
			ticks = append(ticks, factor*math.Pow10(e))
		}
	}
	return ticks
}

func (a Axis) label(values []float64) []plot.Tick {
	ticks := make([]plot.Tick, len(values))
	for i, v := range values {
		ticks[i] = plot.Tick{Value: v, Label: a.Unit.format(v)}
	}
	return ticks
}

func (u Unit) format(v float64) string {
	switch u {
	case Percent:
		return number(100*v) + "%"
	case Bytes:
		names := []string{" B", " KB", " MB", " GB", " TB"}
		for len(names) > 1 && math.Abs(v) >= 1000 {
			v, names = v/1000, names[1:]
		}
		return number(v) + names[0]
	case Seconds:
		if v != 0 && math.Abs(v) < 0.1 {
			return number(1000*v) + " ms"
		}
		return number(v) + " s"
	case Odds:
		if exponent := math.Round(math.Log10(v)); exponent < 0 && number(v) == number(math.Pow(10, exponent)) {
			return "10" + raised + "−" + number(-exponent)
		}
	}
	return number(v)
}

// number writes a round value briefly, without the dust of floating point.
func number(v float64) string {
	if v == 0 {
		return "0"
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64)
	if size := math.Abs(v); size < 1e-4 || size >= 1e7 {
		return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', -1, 64))
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}
