package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// Choices is an axis of a built-in sweep whose values have labels, and may each set several keys.
type Choices struct {
	Name    string
	Options []Option
}

// Cap ends a built-in bisection early for one value of an axis, beyond which runs would take too long.
type Cap struct {
	Label string `json:"label"`
	Value Value  `json:"value"`
}

// Option is one value of Choices.
type Option struct {
	Label string
	Sets  []string
}

// Variation bisects some points of a built-in sweep again, with a few keys changed.
type Variation struct {
	Label string
	// At picks the points, as AXIS=VALUE. An axis that it leaves out may have any value.
	At   []string
	Sets []string
}

// VariedPoint is a Variation of one point of the grid, from 0.
type VariedPoint struct {
	Label string   `json:"label"`
	Point int      `json:"point"`
	Sets  []string `json:"set"`
}

// axis leaves the user's keys to them, and takes the labels that they picked with --vary or --set.
// It reports false if nothing then tells the options apart.
func (c Choices) axis(theirs []string) (axis Axis, differs bool, err error) {
	options := c.Options
	picked := slices.IndexFunc(theirs, func(pair string) bool { return keyOf(pair) == c.Name })
	if picked >= 0 {
		if options, err = c.pick(theirs[picked]); err != nil {
			return axis, false, err
		}
	}
	axis.Key = c.Name
	for _, o := range options {
		axis.Values = append(axis.Values, o.Label)
		axis.Sets = append(axis.Sets, untouched(o.Sets, theirs))
	}
	differs = slices.ContainsFunc(axis.Sets, func(sets []string) bool { return !slices.Equal(sets, axis.Sets[0]) })
	return axis, differs || picked >= 0, nil
}

func (c Choices) labels() (labels []string) {
	for _, o := range c.Options {
		labels = append(labels, o.Label)
	}
	return labels
}

func (c Choices) pick(pair string) (options []Option, err error) {
	wanted, err := ParseAxis(pair)
	if err != nil {
		return nil, fmt.Errorf("%.200q: %w", pair, err)
	}
	for _, label := range wanted.Values {
		i := slices.Index(c.labels(), label)
		if i < 0 {
			return nil, fmt.Errorf("%s: %q is not known; write %s", c.Name, label, words.Or(c.labels()))
		}
		options = append(options, c.Options[i])
	}
	return options, nil
}

// addVariations leaves out those that would change a key of the user's.
func (d *Definition) addVariations(variations []Variation, theirs []string) {
	for point := range d.gridPoints() {
		for _, v := range variations {
			if d.matches(point, v.At) && len(untouched(v.Sets, theirs)) == len(v.Sets) {
				d.Variations = append(d.Variations, VariedPoint{v.Label, point, v.Sets})
			}
		}
	}
}

func (d *Definition) matches(point int, pairs []string) bool {
	values := d.gridValues(point)
	return !slices.ContainsFunc(pairs, func(pair string) bool {
		_, wanted, _ := strings.Cut(pair, "=")
		i := slices.IndexFunc(d.Axes, func(a Axis) bool { return a.Key == keyOf(pair) })
		return i >= 0 && canonical(values[i]) != canonical(wanted)
	})
}

// addCaps takes them by the names of their axes.
func (d *Definition) addCaps(caps map[string][]Cap) {
	for i, axis := range d.Axes {
		d.Axes[i].Most = slices.DeleteFunc(slices.Clone(caps[axis.Key]), func(c Cap) bool { return !slices.Contains(axis.Values, c.Label) })
	}
}

// isCapped reports whether a limit holds up to a cap, which says nothing of the rest of the range.
func (d *Definition) isCapped(l Limit) bool {
	if l.Holds == nil || l.Fails != nil {
		return false
	}
	for i, axis := range d.Axes {
		if slices.Contains(axis.Most, Cap{l.Values[i], *l.Holds}) {
			return true
		}
	}
	return false
}

func (d *Definition) describeCaps() (lines []string) {
	for _, axis := range d.Axes {
		for _, c := range axis.Most {
			lines = append(lines, fmt.Sprintf("For %s the range ends at %s.", c.Label, c.Value))
		}
	}
	return lines
}

// lastOf is the highest of the bisection's values that a row may play.
func (d *Definition) lastOf(row int) int {
	gridPoint, _ := d.row(row)
	last := d.Bisect.last()
	for i, label := range d.gridValues(gridPoint) {
		for _, c := range d.Axes[i].Most {
			if at := slices.Index(d.Bisect.listed, string(c.Value)); c.Label == label && at > 0 {
				last = min(last, at)
			}
		}
	}
	return last
}
