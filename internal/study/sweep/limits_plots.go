package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/caption"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	limitsFigure     = "limits"
	variationsFigure = "variations"

	// mostCategories leaves room for their labels.
	mostCategories = 5
)

// limitPlots draws the limits of the grid, or else of the seeds, and then those of the variations.
func (r *Result) limitPlots() []bundle.SavedPlot {
	grid := slices.DeleteFunc(slices.Clone(r.Limits), func(l Limit) bool { return l.Variation != "" })
	if len(grid) == 0 {
		return nil
	}
	plots := r.seedPlots(grid[0])
	if len(r.Axes) > 0 {
		plots = r.gridPlots(grid)
	}
	return append(numbered(limitsFigure, plots), numbered(variationsFigure, r.variationPlots(grid))...)
}

func numbered(figure string, plots []chart.Plot) (saved []bundle.SavedPlot) {
	for i, plot := range plots {
		saved = append(saved, bundle.SavedPlot{Plot: plot, Name: figure, Figure: figure})
		if i > 0 {
			saved[i].Name = fmt.Sprintf("%s-%d", figure, i+1)
		}
	}
	return saved
}

func (r *Result) gridPlots(grid []Limit) (plots []chart.Plot) {
	p := r.plotter()
	// A line through two points says no more than bars, and hides their values.
	if first := r.Axes[0]; len(p.x.places) <= 2 && len(first.Values) > 1 {
		p.x = categories(first)
	}
	name := func(l Limit) string {
		return strings.Join(p.others(cell{Point: Point{Values: l.Values}}, caption.Assignment), ", ")
	}
	for curves := range slices.Chunk(groupBy(grid, name), mostCurves) {
		plots = append(plots, r.limitPlot(p.x, curves, name, func(l Limit) string { return l.Values[p.x.index] }))
	}
	return plots
}

func (r *Result) seedPlots(l Limit) []chart.Plot {
	axis := Axis{Key: "repeat"}
	var each []Limit
	for i, s := range l.Seeds {
		axis.Values = append(axis.Values, strconv.Itoa(i+1))
		each = append(each, Limit{Values: axis.Values[i:], Bracket: s.Bracket, Seeds: l.Seeds[i : i+1]})
	}
	x := newAbscissa(axis)
	if len(each) <= mostSeeds {
		x = categories(axis)
	}
	x.Log = false
	return []chart.Plot{r.limitPlot(x, [][]Limit{each}, func(Limit) string { return "" }, func(l Limit) string { return l.Values[0] })}
}

// variationPlots have a series for each point that was varied, and start with that point as it is.
func (r *Result) variationPlots(grid []Limit) (plots []chart.Plot) {
	const unchanged = "unchanged"
	label := func(l Limit) string { return cmp.Or(l.Variation, unchanged) }
	name := func(l Limit) string {
		var parts []string
		for i, axis := range r.Axes {
			parts = append(parts, caption.Assignment(axis.Key, l.Values[i]))
		}
		return strings.Join(parts, ", ")
	}
	varied := slices.DeleteFunc(slices.Clone(r.Limits), func(l Limit) bool { return l.Variation == "" })
	for some := range slices.Chunk(groupBy(varied, label), mostCategories-1) {
		labels := []string{unchanged}
		for _, limits := range some {
			labels = append(labels, label(limits[0]))
		}
		curves := groupBy(slices.Concat(some...), name)
		for i, curve := range curves {
			if base := slices.IndexFunc(grid, func(l Limit) bool { return slices.Equal(l.Values, curve[0].Values) }); base >= 0 {
				curves[i] = append(curve, grid[base])
			}
		}
		x := categories(Axis{Key: variationColumn, Values: labels})
		x.Names = labels // as they are, since they are no YAML
		for few := range slices.Chunk(curves, mostCurves) {
			plots = append(plots, r.limitPlot(x, few, name, label))
		}
	}
	return plots
}

func (r *Result) limitPlot(x abscissa, curves [][]Limit, name, at func(Limit) string) chart.Plot {
	ends := []string{r.Bisect.value(0), r.Bisect.value(r.Bisect.last())}
	y := newAbscissa(Axis{Key: r.Bisect.Key, Values: ends})
	y.Include = []float64{0}
	y.Whole = y.Whole && r.Bisect.step != nil && r.Bisect.step.IsInt()
	plot := chart.Plot{
		Title: "Limit of " + y.name + " by " + x.name, X: x.Axis, Y: y.Axis, Setting: r.limitsSetting(slices.Concat(curves...)),
		Infinite: "the expectations hold over the whole range",
	}
	for i, curve := range curves {
		series := chart.Series{Name: name(curve[0]), Look: chart.MarkedLine, Pen: i + 1}
		var shift float64
		if x.Names != nil {
			series.Look, series.Width = chart.Bars, barsWidth/float64(len(curves))
			shift = series.Width * (float64(i) - float64(len(curves)-1)/2)
		}
		for _, l := range curve {
			if point, ok := l.reading(y.factor, r.isCapped(l)); ok {
				point.X = x.places[at(l)] + shift
				series.Points = append(series.Points, point)
			}
		}
		slices.SortFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		plot.Series = append(plot.Series, series)
	}
	noteLimits(&plot, slices.Concat(curves...))
	plot.Notes = append(plot.Notes, r.describeCaps()...)
	return plot
}

func (l Limit) reading(factor float64, capped bool) (chart.Point, bool) {
	switch {
	case l.Holds == nil:
		return chart.Point{}, false
	case l.Fails == nil && !capped:
		return chart.Point{Y: math.Inf(1)}, true
	}
	low, high := l.spread()
	at := func(b Bracket) float64 { return cmp.Or(b.Holds, b.Fails).number() * factor }
	return chart.Point{Y: at(l.Bracket), Low: at(low), High: at(high)}, true
}

func noteLimits(plot *chart.Plot, limits []Limit) {
	var nowhere, irregular int
	for _, l := range limits {
		if l.Holds == nil {
			nowhere++
		}
		if l.Irregular {
			irregular++
		}
	}
	if seeds := len(limits[0].Seeds); seeds > 1 {
		plot.Notes = append(plot.Notes, fmt.Sprintf("All %d seeds hold at the limit. An error bar spans their own limits.", seeds))
	}
	if nowhere > 0 {
		plot.LeaveOut("%s at which the expectations hold nowhere in the range", words.Plural(nowhere, "point"))
	}
	if irregular > 0 {
		plot.Warning = "At " + words.Plural(irregular, "point") + ", the expectations do not change just once over the range."
	}
}

// limitsSetting says what was expected, and of which network.
func (r *Result) limitsSetting(limits []Limit) []chart.Fact {
	const mostExpected = 4
	var expected []string
	var runs []report.Run
	var nodes []int
	for _, run := range r.runsOf(limits) {
		for _, phase := range run.Report.Phases {
			runs, nodes = append(runs, run.Report.Run), append(nodes, caption.LightNodes(&phase.Figures))
			for _, c := range phase.Expectations {
				if text := c.Key + " " + c.Wanted; !slices.Contains(expected, text) {
					expected = append(expected, text)
				}
			}
		}
	}
	facts := []chart.Fact{{Name: "searched", Text: r.Bisect.describe()}}
	if len(expected) <= mostExpected {
		facts = append(facts, chart.Fact{Name: "expected", Text: strings.Join(expected, "; ")})
	}
	return append(facts, caption.Network(runs, nodes)...)
}

func (r *Result) runsOf(limits []Limit) []Run {
	played := map[int]bool{}
	for _, l := range limits {
		for _, s := range l.Seeds {
			for _, o := range s.Played {
				played[o.Run] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(r.Runs), func(run Run) bool { return !played[run.Number] })
}
