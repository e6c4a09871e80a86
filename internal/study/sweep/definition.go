// Package sweep runs a scenario at every point of a grid of values, and pools the repeats.
package sweep

import (
	"crypto/sha256"
	"encoding/binary"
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
}

func (d *Definition) points() int {
	points := 1
	for _, axis := range d.Axes {
		points = min(points*len(axis.Values), maxPoints+1)
	}
	return points
}

func (d *Definition) runs() int { return d.points() * d.Repeats }

func (d *Definition) checkSize() error {
	switch {
	case d.Repeats < 1:
		return fmt.Errorf("--repeats: must be at least 1, not %d", d.Repeats)
	case d.points() < 1 || d.points() > maxPoints:
		return fmt.Errorf("--vary: a grid has 1 to %d points; take larger steps, or fewer keys", maxPoints)
	case d.Repeats > maxRuns/d.points():
		return fmt.Errorf("--repeats: %d points take at most %d repeats; for more trials, give the phases more blocks", d.points(), maxRuns/d.points())
	}
	return nil
}

// values returns a point's value on each axis. The last axis turns fastest.
func (d *Definition) values(point int) []string {
	values := make([]string, len(d.Axes))
	for i, axis := range slices.Backward(d.Axes) {
		values[i], point = axis.Values[point%len(axis.Values)], point/len(axis.Values)
	}
	return values
}

// assignments returns a point as KEY=VALUE pairs.
func (d *Definition) assignments(point int) []string {
	pairs := d.values(point)
	for i, axis := range d.Axes {
		pairs[i] = axis.Key + "=" + pairs[i]
	}
	return pairs
}

// locate returns the point of a run, from 0, and its repeat. Runs and repeats count from 1.
func (d *Definition) locate(run int) (point, repeat int) {
	return (run - 1) / d.Repeats, (run-1)%d.Repeats + 1
}

// seed depends on a point's values and not on its place, so a grid can grow and
// keep its results. It has 48 bits, which JSON readers and even spreadsheets hold exactly.
func (d *Definition) seed(run int) uint64 {
	point, repeat := d.locate(run)
	pairs := d.values(point)
	for i, axis := range d.Axes {
		pairs[i] = axis.Key + "=" + canonical(pairs[i]) + "\n"
		// Both decoders meet the same blocks and draws.
		if axis.Key == decoderKey {
			pairs[i] = ""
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
	scenario, sets := d.Scenario, d.Sets
	if d.FromBase {
		scenario, sets = bundle.ScenarioFile, nil
	}
	words := append(d.start("sweep", scenario, d.Seed, sets), "--repeats", strconv.Itoa(d.Repeats))
	for _, axis := range d.Axes {
		words = append(words, "--vary", axis.Key+"="+strings.Join(axis.Values, ","))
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
