// Package chart draws plots as SVG, PDF or PNG, and sets them with text and tables on
// one HTML page that needs no network. Every string in it is text, never markup.
package chart

import (
	"slices"
	"strings"
)

// Plot is one pair of axes. Its legend goes below them, so it covers no data.
type Plot struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Theory names the points' predictions in the legend.
	Theory string
	// Infinite says what a Y of +Inf means. Such points are then drawn, as arrows off the top.
	Infinite string
	// Zero says what a Y of 0 means on a logarithmic axis. Such points are then drawn, as arrows down from their High.
	Zero string
	// Notes and then Setting stand below the legend.
	Notes   []string
	Setting []Fact
	// NoCaption leaves out all lines that Caption lists. Warning stands below the legend even then.
	NoCaption bool
	Warning   string
}

// Caption lists the lines below the legend: what arrows mean, what is not drawn, the notes and the setting.
func (p Plot) Caption() []string { return p.notes(p.strokes()) }

// Fact is a line that says what was measured, such as the shape or the attack.
type Fact struct{ Name, Text string }

func (f Fact) String() string {
	if f.Name == "" {
		return f.Text
	}
	return f.Name + ": " + f.Text
}

// Series is one set of points. One without a name stays out of the legend.
type Series struct {
	Name   string
	Points []Point
	Look   Look
	// Pen, from 1, picks colour and marker. Zero takes the series' place in the plot.
	Pen int
	// Dash, from 1 (solid), picks the line's pattern. Zero goes with the pen.
	Dash int
	// Width is the room for each point along X. Bars fill it, and so does
	// each prediction, as a level line. Without it, predictions form a curve.
	Width float64
	// Curve, if the prediction is known between the points too, is where that curve runs.
	Curve []Point
	// Unpredicted says that the plot's Theory is not about this series, so that its points lack nothing.
	Unpredicted bool
}

// Point is a value. Its interval is drawn where Low is less than High.
type Point struct {
	X, Y      float64
	Low, High float64
	// Theory is the predicted Y, or nil.
	Theory *float64
}

func (p Point) hasInterval() bool { return p.Low < p.High }

// Look is how a series is drawn.
type Look int

// The looks of a series.
const (
	Line       Look = iota // for a curve of many points
	Markers                // for measured points
	MarkedLine             // for a curve known only at its points
	Bars                   // for amounts by category
	Steps                  // for a value that holds from each point to the next, and beyond the last
)

// Names lists what Rename can change.
func (p Plot) Names() (names []string) {
	p.Rename(func(name string) string {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
		return name
	})
	return names
}

// Rename returns the plot with other names for its series, predictions, categories, marks and facts.
// It tries each name whole, and if that stays, each of its parts between commas.
func (p Plot) Rename(to func(string) string) Plot {
	rename := func(name *string) {
		if whole := to(*name); whole != *name {
			*name = whole
			return
		}
		parts := strings.Split(*name, ", ")
		for i := range parts {
			parts[i] = to(parts[i])
		}
		*name = strings.Join(parts, ", ")
	}
	p.Series, p.Setting = slices.Clone(p.Series), slices.Clone(p.Setting)
	for i := range p.Series {
		rename(&p.Series[i].Name)
	}
	rename(&p.Theory)
	for _, axis := range []*Axis{&p.X, &p.Y} {
		axis.Names, axis.Marks = slices.Clone(axis.Names), slices.Clone(axis.Marks)
		for i := range axis.Names {
			rename(&axis.Names[i])
		}
		for i := range axis.Marks {
			rename(&axis.Marks[i].Label)
		}
	}
	for i := range p.Setting {
		rename(&p.Setting[i].Name)
	}
	return p
}
