package bundle

import (
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// stepGrowth is the most by which the times that share one step of a curve differ.
const stepGrowth = 1.0025

// arrivals says when the nodes of one group of blocks got to one moment, in memory that does not grow with their number.
type arrivals struct {
	// due counts the nodes that were there, once for each block, and came those of them that got that far.
	due, came int64
	// absent counts those that joined after the block.
	absent int64
	steps  map[int]step
}

type step struct {
	nodes  int64
	lastMS float64
}

func (a *arrivals) add(joinedLater bool, ms float64, timed bool) {
	if joinedLater {
		a.absent++
		return
	}
	a.due++
	if !timed {
		return
	}
	a.came++
	if a.steps == nil {
		a.steps = map[int]step{}
	}
	const finestMS = 0.0001 // stands in for 0, which has no logarithm
	bucket := int(math.Floor(math.Log(max(ms, finestMS)) / math.Log(stepGrowth)))
	s := a.steps[bucket]
	a.steps[bucket] = step{s.nodes + 1, max(s.lastMS, ms)}
}

// points puts each step at the last of its times, where the share is exact.
func (a *arrivals) points() (points []chart.Point) {
	var nodes int64
	for _, bucket := range slices.Sorted(maps.Keys(a.steps)) {
		s := a.steps[bucket]
		nodes += s.nodes
		points = append(points, chart.Point{X: s.lastMS, Y: float64(nodes) / float64(a.due)})
	}
	return points
}

type groupKey struct {
	phase  string
	spared bool
}

// groupArrivals is those of a run to one moment.
type groupArrivals map[groupKey]*arrivals

func (all groupArrivals) of(phase string, spared bool) *arrivals {
	key := groupKey{phase, spared}
	if all[key] == nil {
		all[key] = &arrivals{}
	}
	return all[key]
}

func isTimed(t figures.Time, role report.Role) bool { return t.Roles[role] != "" }

// runArrivals has those to each of figures.Times, by its name.
type runArrivals map[string]groupArrivals

func newRunArrivals() runArrivals {
	all := runArrivals{}
	for _, t := range figures.Times {
		all[t.Name] = groupArrivals{}
	}
	return all
}

func (all runArrivals) add(v collector.NodeVerdict) {
	for _, t := range figures.Times {
		if isTimed(t, v.Role) {
			ms, timed := v.Milliseconds(t)
			all[t.Name].of(v.Phase, v.Spared).add(v.JoinedLater, ms, timed)
		}
	}
}
