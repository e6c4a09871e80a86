package collector

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/report"
)

const (
	// mostCurves is how many regions or classes can be told apart in a chart.
	mostCurves = 8
	// curveSteps bounds the steps of a curve, each of which is at least one part in so many high.
	curveSteps = 200
)

// Spreading is how one block reached the nodes. Its size does not grow with their number.
type Spreading struct {
	// Deadline is in milliseconds from the slot's start, as all times here are.
	Deadline float64 `json:"deadline_ms"`
	// Changing says that nodes may yet report, though their verdicts may all be in.
	Changing bool `json:"changing"`
	// Uneven says that the nodes' stakes differ.
	Uneven  bool   `json:"uneven"`
	All     Curve  `json:"all"`
	Regions Curves `json:"regions"`
	Classes Curves `json:"classes"`
	// Groups is nil unless their keepers tell when they came.
	Groups *SlowGroups `json:"groups,omitempty"`
}

// Curves has the regions or classes that had a node, in the scenario's order. Of too many, it has the slowest.
type Curves struct {
	Shown   []Curve `json:"shown"`
	LeftOut int     `json:"left_out"`
}

// Curve is when some nodes had their samples. Nodes is nil if there were none, and Stake if they have none.
type Curve struct {
	Name  string `json:"name"`
	Nodes *Reach `json:"nodes"`
	Stake *Reach `json:"stake"`
}

// Reach is a share against time.
type Reach struct {
	report.StakeTimes
	// Steps are pairs of a time and the share by then, which is exact.
	Steps [][2]float64 `json:"steps"`
}

// tracer gathers a Curve.
type tracer struct{ nodes, stake arrivals }

func (t *tracer) curve(name string) Curve { return Curve{name, t.nodes.reach(), t.stake.reach()} }

func (a *arrivals) reach() *Reach {
	times := a.times()
	if times == nil {
		return nil
	}
	r := &Reach{StakeTimes: *times, Steps: [][2]float64{}}
	ascending := slices.Sorted(maps.Keys(a.ByMillisecond))
	var came, drawn float64
	for i, ms := range ascending {
		came += a.ByMillisecond[ms]
		lastInTime := came >= a.InTime*(1-slack) && drawn < a.InTime*(1-slack)
		if came-drawn >= times.Total/curveSteps || i == 0 || lastInTime || i == len(ascending)-1 {
			r.Steps = append(r.Steps, [2]float64{float64(ms), min(came/times.Total, 1)})
			drawn = came
		}
	}
	return r
}

// spreading needs the lock.
func (c *Collector) spreading(t *openBlock) *Spreading {
	deadline := c.cfg.Timing.SampleTimeout
	classNames := c.cfg.Places.classNames()
	var all tracer
	regions := make([]tracer, len(c.cfg.Places.Regions))
	classes := make([]tracer, len(classNames))
	for m, w := range t.counted(c.members) {
		if m.joinedAfter(t.truth) {
			continue
		}
		after := t.truth.timeToSamples(&m.Member, w)
		trace := func(part *tracer) {
			part.nodes.add(1, after, deadline)
			part.stake.add(m.Weight.Stake(), after, deadline)
		}
		trace(&all)
		if len(regions) > 0 {
			trace(&regions[m.Place.Region])
		}
		if len(classes) > 0 {
			trace(&classes[classNames.index(m.Place)])
		}
	}
	return &Spreading{
		Deadline: milliseconds(deadline), Uneven: c.sum(t).Stake.Uneven, All: all.curve(""), Groups: c.slowGroups(t),
		Regions: curvesOf(regions, func(i int) string { return c.cfg.Places.Regions[i] }),
		Classes: curvesOf(classes, func(i int) string { return classNames[i].Name }),
	}
}

func curvesOf(parts []tracer, name func(int) string) Curves {
	all := []Curve{}
	for i := range parts {
		if curve := parts[i].curve(name(i)); curve.Nodes != nil {
			all = append(all, curve)
		}
	}
	if len(all) <= mostCurves {
		return Curves{Shown: all}
	}
	slices.SortStableFunc(all, func(a, b Curve) int { return slowestFirst(&a.Nodes.StakeTimes, &b.Nodes.StakeTimes) })
	return Curves{Shown: slices.Clone(all[:mostCurves]), LeftOut: len(all) - mostCurves}
}

// slowestFirst goes by the share that missed the deadline, and then by the time until 99%.
func slowestFirst(a, b *report.StakeTimes) int {
	tail := func(t *report.StakeTimes) float64 { return *cmp.Or(t.P99, new(math.Inf(1))) }
	return cmp.Or(cmp.Compare(a.WithinDeadline, b.WithinDeadline), cmp.Compare(tail(b), tail(a)))
}

// Spreading returns that of one of Points, or one without nodes if the block is no longer among them.
func (s *Series) Spreading(slot uint64) *Spreading {
	return cmp.Or(s.live.spreadingOf(slot), s.past.spreadingOf(slot), &Spreading{})
}

func (c *Collector) spreadingOf(slot uint64) *Spreading {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := c.open[slot]
	if t == nil || t.truth == nil {
		return nil
	}
	if t.witnesses == nil {
		return t.spreading
	}
	spreading := c.spreading(t)
	spreading.Changing = !c.overdue(t.truth)
	return spreading
}
