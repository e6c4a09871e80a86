package collector

import (
	"cmp"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// mostSlowGroups is how many are listed.
const mostSlowGroups = 8

// SlowGroups says when the groups of a block reached the light nodes that keep them.
type SlowGroups struct {
	// Slowest has only groups that reached a keeper, and Unreached counts those that reached none of theirs.
	Slowest   []GroupTimes `json:"slowest"`
	Unreached int          `json:"unreached"`
}

// GroupTimes is when one group reached its keepers, each of which weighs 1.
type GroupTimes struct {
	Group int `json:"group"`
	report.StakeTimes
}

// groupArrival is when a group came to a node. It is small, since there is one for each subscription and open block.
type groupArrival struct {
	Group int   `json:"group"`
	At    int64 `json:"unix_nanoseconds"`
}

// noteArrivals keeps the first of each group, in the order of the groups.
func (w *witness) noteArrivals(e node.Event) {
	if len(e.Ages) != len(e.Groups) {
		return
	}
	w.Arrivals = slices.Grow(w.Arrivals, len(e.Groups))
	for i, group := range e.Groups {
		w.Arrivals = append(w.Arrivals, groupArrival{group, e.At.Add(-e.Ages[i]).UnixNano()})
	}
	slices.SortFunc(w.Arrivals, func(a, b groupArrival) int { return cmp.Or(a.Group-b.Group, cmp.Compare(a.At, b.At)) })
	w.Arrivals = slices.CompactFunc(w.Arrivals, func(a, b groupArrival) bool { return a.Group == b.Group })
}

func (w *witness) timeToGroup(truth *Truth, group int) time.Duration {
	i, came := slices.BinarySearchFunc(w.Arrivals, group, func(a groupArrival, group int) int { return a.Group - group })
	if !came {
		return never
	}
	return truth.sinceSlotStart(time.Unix(0, w.Arrivals[i].At))
}

func (c *Collector) slowGroups(t *openBlock) *SlowGroups {
	if c.cfg.Route.Links.Keepers == 0 {
		return nil
	}
	groups := make([]arrivals, c.cfg.Custody.Groups)
	for m, w := range t.counted(c.members) {
		if m.Role != report.LightNode || m.joinedAfter(t.truth) {
			continue
		}
		// A node of an earlier release tells no times, and must not pass for one that got nothing.
		if len(w.Arrivals) < len(w.Groups) {
			return nil
		}
		for _, group := range m.groups {
			groups[group].add(1, w.timeToGroup(t.truth, group), c.cfg.Timing.SampleTimeout)
		}
	}
	slow := &SlowGroups{Slowest: []GroupTimes{}}
	for group := range groups {
		switch times := groups[group].times(); {
		case times == nil:
		case times.Never == 1:
			slow.Unreached++
		default:
			slow.Slowest = append(slow.Slowest, GroupTimes{group, *times})
		}
	}
	slices.SortStableFunc(slow.Slowest, func(a, b GroupTimes) int { return slowestFirst(&a.StakeTimes, &b.StakeTimes) })
	slow.Slowest = slices.Clone(slow.Slowest[:min(len(slow.Slowest), mostSlowGroups)])
	return slow
}
