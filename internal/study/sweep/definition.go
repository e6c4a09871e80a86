// Package sweep runs a scenario at every point of a grid of values, and pools the repeats.
// Or it bisects one more key at every point, to find where the expectations stop holding.
//
// A row is a point of the grid, or a variation of one. Each row is one point, or in a bisection one for each value.
//
// A run's seed follows from the sweep's seed, the point's values and the number of the repeat, so adding values
// leaves the other points as they were. The decoder plays no part in it, so both decoders meet the same blocks.
// In a bisection, all points and values share the same seeds. On model, a merged or resumed sweep writes the
// same bytes as an unbroken one.
//
// Percentiles cannot be summed, so a point's time is the mean of its runs' percentiles. A share of blocks has
// Wilson's interval, with blocks as the trials. Two columns are bounds: "guaranteed" is the least odds that
// light nodes' samples recover a block wherever the gaps lie, and "ideal code" is how often the best code of
// that rate would stall.
package sweep

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/report"
)

// The limits keep every point's scenario and every run's report in memory.
const (
	maxPoints = 10_000
	maxRuns   = 100_000
)

// Definition is all that decides a sweep's result.
type Definition struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Version     string `json:"version"`
	// Scenario is the path or name as it was typed.
	Scenario   string             `json:"scenario"`
	Sets       []string           `json:"set"`
	Axes       []Axis             `json:"vary"`
	Repeats    int                `json:"repeats"`
	Seed       uint64             `json:"seed"`
	Engine     string             `json:"engine"`
	Clock      engine.Clock       `json:"clock,omitempty"`
	Extensions []report.Extension `json:"extensions,omitempty"`
	// Digest covers the scenarios of all points, the content of their payload files, and the extensions.
	Digest        string   `json:"scenarios_sha256"`
	PayloadSHA256 []string `json:"payload_sha256,omitempty"`
	// Measured has the points whose compute is measured, by their number from 0.
	Measured map[int]Measured `json:"measured_compute,omitempty"`
	// Base is the first point's scenario with all defaults.
	Base string `json:"base_scenario"`
	// FromBase says that the axes make every point from Base. They do not where a default follows a varied key.
	FromBase bool   `json:"base_makes_all_points"`
	Marks    []Mark `json:"marks,omitempty"`
	// Bisect is nil for a plain grid, which has no Variations.
	Bisect     *Bisection    `json:"bisect,omitempty"`
	Variations []VariedPoint `json:"variations,omitempty"`
	// Asked is the arguments that name a built-in sweep and change it, if it has parts that no flag gives.
	Asked []string `json:"asked,omitempty"`
}

// variationColumn names the variation in tables.
const variationColumn = "variation"

func (d *Definition) gridPoints() int {
	points := 1
	for _, axis := range d.Axes {
		points = min(points*len(axis.Values), maxPoints+1)
	}
	return points
}

func (d *Definition) rows() int { return d.gridPoints() + len(d.Variations) }

func (d *Definition) pointsPerRow() int {
	if d.Bisect == nil {
		return 1
	}
	return d.Bisect.count
}

func (d *Definition) points() int { return d.rows() * d.pointsPerRow() }

// runs counts all that have a number. A bisection plays few of them.
func (d *Definition) runs() int { return d.points() * d.Repeats }

func (d *Definition) checkSize() error {
	switch {
	case d.Repeats < 1:
		return fmt.Errorf("--repeats: must be at least 1, not %d", d.Repeats)
	case d.gridPoints() < 1 || d.rows() > maxPoints:
		return fmt.Errorf("--vary: a grid has 1 to %d points; take larger steps, or fewer keys", maxPoints)
	case d.Repeats > maxRuns/d.rows():
		return fmt.Errorf("--repeats: %d points take at most %d repeats; for more trials, give the phases more blocks", d.rows(), maxRuns/d.rows())
	case slices.ContainsFunc(d.Axes, func(a Axis) bool { return a.Sets != nil && len(a.Sets) != len(a.Values) }),
		slices.ContainsFunc(d.Variations, func(v VariedPoint) bool { return v.Point < 0 || v.Point >= d.gridPoints() || d.Bisect == nil }):
		return errors.New("the labels or variations do not fit the grid")
	}
	return nil
}

// row returns the point of the grid that a row is, or that it varies.
func (d *Definition) row(row int) (gridPoint int, variation *VariedPoint) {
	if row < d.gridPoints() {
		return row, nil
	}
	variation = &d.Variations[row-d.gridPoints()]
	return variation.Point, variation
}

// gridValues returns the value on each axis. The last axis turns fastest.
func (d *Definition) gridValues(gridPoint int) []string {
	values := make([]string, len(d.Axes))
	for i, axis := range slices.Backward(d.Axes) {
		values[i], gridPoint = axis.Values[gridPoint%len(axis.Values)], gridPoint/len(axis.Values)
	}
	return values
}

// columns name what tells points apart: the axes, the variation if there are any, and the bisected key.
func (d *Definition) columns() []Axis {
	columns := slices.Clone(d.Axes)
	if len(d.Variations) > 0 {
		columns = append(columns, Axis{Key: variationColumn})
	}
	if d.Bisect != nil {
		columns = append(columns, Axis{Key: d.Bisect.Key})
	}
	return columns
}

// values returns a point's value in each column.
func (d *Definition) values(point int) []string {
	gridPoint, variation := d.row(point / d.pointsPerRow())
	values := d.gridValues(gridPoint)
	if len(d.Variations) > 0 {
		values = append(values, cmp.Or(variation, &VariedPoint{}).Label)
	}
	if d.Bisect != nil {
		values = append(values, d.Bisect.value(point%d.pointsPerRow()))
	}
	return values
}

// assignments returns the KEY=VALUE pairs that make a point.
func (d *Definition) assignments(point int) (pairs []string) {
	gridPoint, variation := d.row(point / d.pointsPerRow())
	for i, value := range d.gridValues(gridPoint) {
		if axis := d.Axes[i]; axis.Sets != nil {
			pairs = append(pairs, axis.Sets[slices.Index(axis.Values, value)]...)
		} else {
			pairs = append(pairs, axis.Key+"="+value)
		}
	}
	if variation != nil {
		pairs = append(pairs, variation.Sets...)
	}
	if d.Bisect != nil {
		pairs = append(pairs, d.Bisect.Key+"="+d.Bisect.value(point%d.pointsPerRow()))
	}
	return pairs
}

// locate returns the point of a run, from 0, and its repeat. Runs and repeats count from 1.
func (d *Definition) locate(run int) (point, repeat int) {
	return (run - 1) / d.Repeats, (run-1)%d.Repeats + 1
}

// run returns the number of one of a bisection.
func (d *Definition) run(row, value, repeat int) int {
	return (row*d.pointsPerRow()+value)*d.Repeats + repeat
}

// seed depends on a point's values and not on its place, so a grid can grow and keep its results.
// In a bisection all points share their seeds. It has 48 bits, which JSON readers and even spreadsheets hold exactly.
func (d *Definition) seed(run int) uint64 {
	point, repeat := d.locate(run)
	var pairs []string
	if d.Bisect == nil {
		for i, value := range d.values(point) {
			// Both decoders meet the same blocks and draws.
			if key := d.Axes[i].Key; key != decoderKey {
				pairs = append(pairs, key+"="+canonical(value)+"\n")
			}
		}
	}
	slices.Sort(pairs)
	digest := sha256.Sum256(fmt.Appendf(nil, "%d\n%d\n%s", d.Seed, repeat, strings.Join(pairs, "")))
	return binary.BigEndian.Uint64(digest[:]) >> 16
}

// replay is the command that repeats one run alone.
func (d *Definition) replay(run int) string {
	point, _ := d.locate(run)
	sets := slices.Concat(d.Sets, d.assignments(point))
	if measured, ok := d.Measured[point]; ok {
		sets = append(sets, measured.assignment())
	}
	return bundle.Command(d.start("run", d.Scenario, d.seed(run), sets)...)
}

// command repeats the sweep, from its stored scenario if that is enough.
func (d *Definition) command() string {
	repeats := []string{"--repeats", strconv.Itoa(d.Repeats)}
	if len(d.Asked) > 0 {
		return bundle.Command(slices.Concat(d.start("sweep", d.Asked[0], d.Seed, nil), repeats, d.Asked[1:])...)
	}
	scenario, sets := d.Scenario, d.Sets
	if d.FromBase {
		scenario, sets = bundle.ScenarioFile, nil
	}
	words := append(d.start("sweep", scenario, d.Seed, sets), repeats...)
	for _, axis := range d.Axes {
		words = append(words, "--vary", axis.Key+"="+strings.Join(axis.Values, ","))
	}
	if d.Bisect != nil {
		words = append(words, "--bisect", d.Bisect.String())
	}
	return bundle.Command(words...)
}

func (d *Definition) start(verb, scenario string, seed uint64, sets []string) []string {
	if strings.HasPrefix(scenario, "-") {
		scenario = "./" + scenario
	}
	words := []string{"pcmtnet", verb, scenario, "--engine", d.Engine, "--seed", strconv.FormatUint(seed, 10)}
	if d.Clock != "" {
		words = append(words, "--clock", string(d.Clock))
	}
	for _, set := range sets {
		words = append(words, "--set", set)
	}
	return words
}

// difference says what sets another sweep apart, or is empty. Paths play no part, so that shards may run anywhere.
func (d *Definition) difference(other *Definition) string {
	sameAxis := func(a, b Axis) bool { return a.Key == b.Key && slices.Equal(a.Values, b.Values) }
	switch {
	case d.Version != other.Version:
		return fmt.Sprintf("it was run by version %s, not %s", other.Version, d.Version)
	case !slices.Equal(d.Extensions, other.Extensions):
		return fmt.Sprintf("its extensions are %v, not %v", other.Extensions, d.Extensions)
	case d.Engine != other.Engine:
		return fmt.Sprintf("its engine is %s, not %s", other.Engine, d.Engine)
	case d.Clock != other.Clock:
		return "its --clock differs"
	case !slices.EqualFunc(d.Axes, other.Axes, sameAxis):
		return "its --vary differs"
	case d.Bisect.String() != other.Bisect.String():
		return "its --bisect differs"
	case d.Repeats != other.Repeats:
		return fmt.Sprintf("its --repeats is %d, not %d", other.Repeats, d.Repeats)
	case d.Digest != other.Digest:
		return "its scenario, --set or payload file differs"
	case d.Seed != other.Seed:
		return fmt.Sprintf("its seed is %d, not %d", other.Seed, d.Seed)
	}
	return ""
}

// Shard is part Index, from 1, of Count. Runs are dealt out in turn, so that the parts take equally long.
// A bisection deals out the points of its grid, since each run of a point follows from those before.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Whole is the shard that holds every run.
var Whole = Shard{1, 1}

// ParseShard reads i/n.
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, _ := strconv.Atoi(i)
	count, _ := strconv.Atoi(n)
	if s := (Shard{index, count}); s.valid() {
		return s, nil
	}
	return Shard{}, fmt.Errorf("--shard: %q is not i/n with i from 1 to n and n at most %d, as in 2/4", text, maxRuns)
}

func (s Shard) valid() bool { return s.Index >= 1 && s.Index <= s.Count && s.Count <= maxRuns }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) holds(run int) bool { return run >= 1 && (run-1)%s.Count == s.Index-1 }

// share counts the shard's runs out of all.
func (s Shard) share(runs int) int { return (runs + s.Count - s.Index) / s.Count }
