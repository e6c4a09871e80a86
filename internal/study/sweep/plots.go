package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/caption"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	// mostCurves keeps a plot legible, and mostPlots a page.
	mostCurves = 6
	mostPlots  = 60

	// barsWidth is how much of a category its bars take, and levelsWidth its predictions.
	barsWidth, levelsWidth = 0.85, 0.5
)

// plotter makes the plots of one result, and numbers those of each subject.
type plotter struct {
	*Result
	x     abscissa
	drawn map[string]int // by subject
	// total also counts the plots beyond those that a page shows.
	total         int
	severalPhases bool
}

func (r *Result) plotter() *plotter {
	return &plotter{Result: r, x: r.abscissa(), drawn: map[string]int{}, severalPhases: len(r.byPhase()) > 1}
}

// figures returns the plots that are worth a place on the page.
func (p *plotter) figures(subjects []subject, cells []cell) (figures chart.Figures) {
	for _, s := range subjects {
		if !p.shows(s, cells) {
			continue
		}
		for _, plot := range p.plots(s, cells) {
			if p.total++; p.total <= mostPlots {
				files := chart.Files{plot.Name + ".svg", cmp.Or(s.table, pointsFile)}
				figures = append(figures, chart.Figure{Plot: plot.Plot, Caption: s.explain(len(plot.Series) > 1), Files: files})
			}
		}
	}
	return figures
}

func (p *plotter) shows(s subject, cells []cell) bool {
	return len(p.Axes) > 0 && s.mattersIn(cells) && s.trivialAgainst != p.Axes[p.x.index].Key
}

// plots draws one subject, on as many plots as its curves take.
func (p *plotter) plots(s subject, cells []cell) (plots []bundle.SavedPlot) {
	parts := s.parts(cells)
	curves := groupBy(cells, func(c cell) string {
		return strings.Join(p.others(c, func(_, value string) string { return value }), "\n")
	})
	for some := range slices.Chunk(curves, mostCurves/len(parts)) {
		plot := bundle.SavedPlot{Plot: p.plot(s, parts, some), Name: s.file, Figure: s.file, Phase: cells[0].phase()}
		if plot.Phase != "" && p.severalPhases {
			plot.Title += ", phase " + cells[0].heading()
		}
		if p.drawn[s.file]++; p.drawn[s.file] > 1 {
			plot.Name = fmt.Sprintf("%s-%d", s.file, p.drawn[s.file])
		}
		plots = append(plots, plot)
	}
	return plots
}

// others describes the values that set a cell's curve apart.
func (p *plotter) others(c cell, describe func(key, value string) string) (parts []string) {
	for i, axis := range p.Axes {
		if i != p.x.index && len(axis.Values) > 1 {
			parts = append(parts, describe(axis.Key, c.Values[i]))
		}
	}
	return parts
}

func (p *plotter) plot(s subject, parts []part, curves [][]cell) chart.Plot {
	cells := slices.Concat(curves...)
	plot := chart.Plot{
		Title: s.title + " against " + p.x.name, X: p.x.Axis, Y: s.y,
		Theory: s.theory, Infinite: s.infinite, Zero: s.zero, Setting: setting(cells),
	}
	if p.x.Names != nil {
		plot.Title = s.title + " by " + p.x.name
	}
	p.mark(&plot, s, cells)
	for i, curve := range curves {
		for j, part := range parts {
			plot.Series = append(plot.Series, p.series(s, part, curve, i*len(parts)+j, len(curves)*len(parts)))
		}
	}
	lacking := 0
	for _, part := range parts {
		lacking += len(cells) - len(part.readings(cells))
	}
	if lacking > 0 {
		plot.LeaveOut("%s at which %s", words.Plural(lacking, "point"), cmp.Or(s.undefined, "there was nothing to measure"))
	}
	alarmed := len(slices.DeleteFunc(slices.Clone(cells), func(c cell) bool { return c.Light.FalseAlarms == 0 }))
	if alarmed > 0 && s.detects {
		plot.LeaveOut("the false alarms at %s, which are no detections; the figure %s has them", words.Plural(alarmed, "point"), falseAlarms.file)
	}
	return plot
}

// setting describes the shapes and the network of some cells, and their attacks if they are of one phase.
func setting(cells []cell) []chart.Fact {
	var shapes []scheme.Spec
	var runs []report.Run
	var nodes []int
	for _, c := range cells {
		shapes, runs, nodes = append(shapes, c.run.Tree), append(runs, c.run), append(nodes, caption.LightNodes(c.Figures()))
	}
	facts := slices.Concat(caption.Shapes(shapes...), caption.Network(runs, nodes))
	if text := attacksOf(cells); text != "" {
		facts = append(facts, chart.Fact{Name: "attack", Text: text})
	}
	return facts
}

// attacksOf is empty where they are not known.
func attacksOf(cells []cell) string {
	var attacks [][]string
	for _, c := range cells {
		if c.Attacks != nil {
			attacks = append(attacks, c.Attacks)
		}
	}
	return caption.Attacks(attacks...)
}

func (s subject) explain(severalCurves bool) string {
	if severalCurves && s.theory != "" {
		return fmt.Sprintf("Points: %s. Lines: %s. %s", s.measured, s.theory, s.caption)
	}
	return s.caption
}

// series draws one of several curves.
func (p *plotter) series(s subject, figure part, curve []cell, place, of int) chart.Series {
	names := p.others(curve[0], caption.Assignment)
	if figure.name != "" {
		names = append(names, figure.name)
	}
	series := chart.Series{Name: cmp.Or(strings.Join(names, ", "), s.measured), Look: chart.Markers, Pen: place + 1}
	var shift float64
	switch {
	case p.x.Names != nil && s.theory == "" && !s.y.Log:
		series.Look, series.Width = chart.Bars, barsWidth/float64(of)
		shift = series.Width * (float64(place) - float64(of-1)/2)
	case p.x.Names != nil:
		series.Width, shift = levelsWidth/float64(of), bundle.Dodge(place, of)
	case s.theory == "":
		series.Look = chart.MarkedLine
	}
	at := func(c cell) float64 { return p.x.places[c.Values[p.x.index]] }
	curve = slices.SortedFunc(slices.Values(curve), func(a, b cell) int { return cmp.Compare(at(a), at(b)) })
	predicted := 0
	for _, c := range curve {
		if r, ok := figure.read(c); ok {
			r.X = at(c) + shift
			series.Points = append(series.Points, r)
			if r.Theory != nil {
				predicted++
			}
		}
	}
	if s.fromMiss != nil && predicted == len(curve) && p.x.Names == nil && p.Axes[p.x.index].Key == "sampling.count" {
		for _, point := range missCurve(curve) {
			series.Curve = append(series.Curve, chart.Point{X: point.X, Y: s.fromMiss(point.Y)})
		}
	}
	return series
}

// byPhaseFigures are those of a sweep that only repeats, and so has nothing to plot against.
func (r *Result) byPhaseFigures() chart.Figures {
	if len(r.Axes) > 0 || r.Bisect != nil || len(r.cells()) == 0 || r.hasOracle() {
		return nil
	}
	var groups []figures.Group
	attacks := bundle.Attacks{}
	for _, c := range r.cells() {
		groups, attacks[c.phase()] = append(groups, figures.Group{Phase: c.Phase, Spared: c.Spared, Figures: *c.Figures()}), c.Attacks
	}
	return bundle.PhaseFigures(groups, bundle.PhaseSetting(r.Points[0].run, groups, attacks), pointsFile)
}
