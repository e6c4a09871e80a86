package collector

import (
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	// mostBranches is how many a Series tells of, and mostNamedFollowers bounds the names on each side of one.
	mostBranches       = 4
	mostNamedFollowers = 100
)

// Branch is the blocks that are built on an attacked one, and who follows them.
type Branch struct {
	Phase string `json:"phase"`
	First uint64 `json:"first_slot"`
	Last  uint64 `json:"last_slot"`
	// Judged is the latest of its slots that has settled, or 0. Light and Full go by the verdicts on that one.
	Judged uint64 `json:"judged_slot"`
	// Fools says that those who follow it are fooled.
	Fools bool `json:"fools"`
	followers
}

type followers struct {
	Light Camps `json:"light"`
	Full  Camps `json:"full"`
}

// Camps parts the nodes of a role by what they make of a branch.
type Camps struct {
	Follow    Camp `json:"follow"`
	Refuse    Camp `json:"refuse"`
	Undecided Camp `json:"undecided"`
}

// Camp counts some nodes, and names the first of them.
type Camp struct {
	Nodes int      `json:"nodes"`
	Names []string `json:"names,omitempty"`
}

func (c *Camps) add(name string, w *witness) {
	camp := &c.Refuse
	switch {
	case w.Verdict == "":
		camp = &c.Undecided
	case w.Reason == "" && w.Verdict != node.Stalled:
		camp = &c.Follow
	}
	camp.Nodes++
	if camp.Nodes <= mostNamedFollowers {
		camp.Names = append(camp.Names, name)
	}
}

// followersOf needs the lock. It is zero for a block on no branch.
func (c *Collector) followersOf(t *openBlock) (f followers) {
	if t.witnesses == nil || t.truth.Branch == 0 {
		return t.followers
	}
	for m, w := range t.counted(c.members) {
		if m.Role == report.FullNode {
			f.Full.add(m.Name, w)
		} else {
			f.Light.add(m.Name, w)
		}
	}
	return f
}

func (c *Collector) followersAt(slot uint64) (followers, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if t := c.open[slot]; t != nil && t.truth != nil {
		return c.followersOf(t), true
	}
	return followers{}, false
}

// Branches returns the latest few among some of the Points, oldest first.
func (s *Series) Branches(points []Point) []Branch {
	all := []Branch{}
	for _, p := range points {
		if p.Branch == 0 {
			continue
		}
		if len(all) == 0 || all[len(all)-1].First != p.Branch {
			all = append(all, Branch{Phase: p.Phase, First: p.Branch})
		}
		b := &all[len(all)-1]
		b.Last = p.Slot
		if p.Settled {
			b.Judged = p.Slot
			b.Fools = p.Light.Fooled > 0
		}
	}
	all = all[max(0, len(all)-mostBranches):]
	for i := range all {
		var open bool
		if all[i].followers, open = s.live.followersAt(all[i].Judged); !open {
			all[i].followers, _ = s.past.followersAt(all[i].Judged)
		}
	}
	return all
}
