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
	// weight is that of the nodes that were due, and neverWeight that of those which did not come.
	weight, neverWeight float64
	steps               map[int]step
}

type step struct {
	weight float64
	lastMS float64
}

func (a *arrivals) add(joinedLater bool, weight, ms float64, timed bool) {
	if joinedLater {
		a.absent++
		return
	}
	a.due++
	a.weight += weight
	if !timed {
		a.neverWeight += weight
		return
	}
	a.came++
	if weight == 0 {
		return
	}
	if a.steps == nil {
		a.steps = map[int]step{}
	}
	const finestMS = 0.0001 // stands in for 0, which has no logarithm
	bucket := int(math.Floor(math.Log(max(ms, finestMS)) / math.Log(stepGrowth)))
	s := a.steps[bucket]
	a.steps[bucket] = step{s.weight + weight, max(s.lastMS, ms)}
}

// points puts each step at the last of its times, where the share is exact.
func (a *arrivals) points() (points []chart.Point) {
	var weight float64
	for _, bucket := range slices.Sorted(maps.Keys(a.steps)) {
		s := a.steps[bucket]
		weight += s.weight
		points = append(points, chart.Point{X: s.lastMS, Y: min(weight/a.weight, 1)})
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

// runArrivals has those to each of curveTimes, by its name.
type runArrivals map[string]groupArrivals

var curveTimes = append(slices.Clone(figures.Times), stakeTime)

// weightOf is what a node counts for in the curve of a time.
func weightOf(t figures.Time, stake float64) float64 {
	if isByStake(t) {
		return stake
	}
	return 1
}

func newRunArrivals() runArrivals {
	all := runArrivals{}
	for _, t := range curveTimes {
		all[t.Name] = groupArrivals{}
	}
	return all
}

func (all runArrivals) add(v collector.NodeVerdict) {
	for _, t := range curveTimes {
		if isTimed(t, v.Role) {
			ms, timed := timeOf(v, t)
			all[t.Name].of(v.Phase, v.Spared).add(v.JoinedLater, weightOf(t, v.Stake), ms, timed)
		}
	}
}
