package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

const (
	// mostCurves keeps a plot legible, and mostPlots a page.
	mostCurves = 6
	mostPlots  = 60

	theoryPen, greyPen = 2, 6

	// barsWidth is how much of a category its bars take.
	barsWidth = 0.85
)

// abscissa is the axis of the grid that runs along the foot of the plots. The others make the curves.
type abscissa struct {
	chart.Axis
	index  int
	name   string
	places map[string]float64
}

// abscissa takes the numeric axis with the most values, or else the longest of any kind.
func (r *Result) abscissa() abscissa {
	var best abscissa
	for i, axis := range r.Axes {
		x := newAbscissa(axis, r.shortKey(axis))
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

func newAbscissa(axis Axis, short string) abscissa {
	x := abscissa{name: short, places: map[string]float64{}}
	switch {
	case axis.Key == "sampling.count":
		x.name = "samples per light node"
	case axis.Key == "nodes.light":
		x.name = "light nodes"
	case axis.Key == "sampling.tolerate":
		x.name = "misses tolerated"
	case axis.Key == "tree.scheme":
		x.name = "scheme"
	case axis.Key == "oracle.nodes":
		x.name = "oracle nodes"
	case axis.Key == "oracle.symbols":
		x.name = "symbols per oracle node"
	case strings.HasSuffix(axis.Key, "corrupt_oracle.nodes"):
		x.name = "corrupt oracle nodes"
	case strings.HasSuffix(axis.Key, "withhold.fraction"):
		x.name, x.Label = "random loss", "share of the layer's symbols that is lost"
	}
	x.Label = cmp.Or(x.Label, x.name)
	var numbers []float64
	var kind dimension
	for _, value := range axis.Values {
		if number, its, ok := quantity(value); ok {
			numbers, kind = append(numbers, number), max(kind, its)
		}
	}
	if len(numbers) < len(axis.Values) {
		x.Names = axis.Values
		for i, value := range axis.Values {
			x.places[value] = float64(i)
		}
		return x
	}
	factor := x.measure(kind)
	for i, value := range axis.Values {
		x.places[value] = numbers[i] * factor
	}
	x.Log = crowded(numbers)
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

// curveName names the other axes' values.
func (r *Result) curveName(x abscissa, c cell) string {
	var parts []string
	for i, axis := range r.Axes {
		if i != x.index && len(axis.Values) > 1 {
			name := r.shortKey(axis) + "=" + c.values[i]
			parts = append(parts, strings.TrimPrefix(strings.TrimPrefix(name, "tree.scheme="), decoderKey+"="))
		}
	}
	return strings.Join(parts, ", ")
}

// plotter names the plots of one result, and stops at mostPlots.
type plotter struct {
	*Result
	x     abscissa
	drawn map[string]int // by subject
	total int
}

func (p *plotter) figures(subjects []subject, cells []cell, severalPhases bool) (figures chart.Figures) {
	if len(p.Axes) == 0 {
		return nil
	}
	curves := groupBy(cells, func(c cell) string { return p.curveName(p.x, c) })
	for _, s := range subjects {
		if !s.mattersIn(cells) || s.trivialAgainst == p.Axes[p.x.index].Key {
			continue
		}
		parts := s.parts(cells)
		for some := range slices.Chunk(curves, mostCurves/len(parts)) {
			if p.total++; p.total > mostPlots {
				continue
			}
			plot := p.plot(s, parts, some)
			if severalPhases {
				plot.Title += ": " + cells[0].phase()
			}
			figures = append(figures, chart.Figure{Plot: plot, Caption: s.explain(len(curves) > 1), Files: chart.Files{p.file(s), cmp.Or(s.table, pointsFile)}})
		}
	}
	return figures
}

func (p *plotter) plot(s subject, parts []part, curves [][]cell) chart.Plot {
	plot := chart.Plot{Title: s.title + " against " + p.x.name, X: p.x.Axis, Y: s.y, Infinite: s.infinite}
	if p.x.Names != nil {
		plot.Title = s.title + " by " + p.x.name
	}
	p.mark(&plot, s, slices.Concat(curves...))
	drawn := len(curves) * len(parts)
	for i, curve := range curves {
		for j, part := range parts {
			plot.Series = append(plot.Series, p.series(s, part, curve, i*len(parts)+j, drawn)...)
		}
	}
	// One entry without points stands for all of theory's lines in the legend.
	key := chart.Series{Name: s.theory, Pen: theoryPen, Dash: 1}
	if p.curveName(p.x, curves[0][0]) != "" {
		key.Name, key.Pen = "lines: "+s.theory, greyPen
	}
	if len(plot.Series) > drawn {
		plot.Series = append(plot.Series, key)
	}
	return plot
}

func (s subject) explain(severalCurves bool) string {
	if severalCurves && s.theory != "" {
		return fmt.Sprintf("Points: %s. Lines: %s. %s", s.measured, s.theory, s.caption)
	}
	return s.caption
}

func (p *plotter) file(s subject) string {
	if p.drawn[s.file]++; p.drawn[s.file] > 1 {
		return fmt.Sprintf("%s-%d.svg", s.file, p.drawn[s.file])
	}
	return s.file + ".svg"
}

// series draws one of several curves: its points, and theory's line, which breaks where theory is silent.
func (p *plotter) series(s subject, figure part, curve []cell, place, of int) []chart.Series {
	name := p.curveName(p.x, curve[0])
	if name != "" && figure.name != "" {
		name += ", "
	}
	name += figure.name
	measured := chart.Series{Name: cmp.Or(name, s.measured), Look: chart.Markers, Pen: place + 1}
	line := chart.Series{Pen: place + 1}
	if name == "" {
		line.Pen, line.Dash = theoryPen, 1
	}
	switch {
	case s.theory != "":
	case p.x.Names == nil:
		measured.Look = chart.MarkedLine
	case !s.y.Log:
		measured.Look, measured.Width = chart.Bars, barsWidth/float64(of)
	}
	var lines []chart.Series
	at := func(c cell) float64 { return p.x.places[c.values[p.x.index]] }
	joined := false
	for _, c := range slices.SortedFunc(slices.Values(curve), func(a, b cell) int { return cmp.Compare(at(a), at(b)) }) {
		r, ok := figure.read(c)
		x := at(c)
		if measured.Look == chart.Bars {
			x += measured.Width * (float64(place) - float64(of-1)/2)
		} else if p.x.Names != nil {
			x += bundle.Dodge(place, of)
		}
		if ok {
			measured.Points = append(measured.Points, chart.Point{X: x, Y: r.value, Low: r.low, High: r.high})
		}
		if r.theory != nil {
			if !joined {
				lines = append(lines, line)
			}
			last := &lines[len(lines)-1]
			last.Points = append(last.Points, p.x.theoryAt(x, *r.theory, of)...)
		}
		joined = r.theory != nil && p.x.Names == nil
	}
	return append([]chart.Series{measured}, lines...)
}

// theoryAt is a point of a curve, or a short level line in a category.
func (x abscissa) theoryAt(place, value float64, curves int) []chart.Point {
	if x.Names == nil {
		return []chart.Point{{X: place, Y: value}}
	}
	half := 0.25 / float64(curves)
	return []chart.Point{{X: place - half, Y: value}, {X: place + half, Y: value}}
}
