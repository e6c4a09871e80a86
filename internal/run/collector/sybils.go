package collector

import (
	"maps"
	"slices"

	"github.com/pcmtnet/pcmtnet/report"
)

// Sybils are those at work on a block. Only a run has any, so none of this is saved.
type Sybils struct {
	Nodes  int   `json:"nodes"`
	Groups []int `json:"groups"`
	// HonestKeepers has, by a node's name and for each of those groups that it keeps, its links to honest keepers of the group.
	HonestKeepers map[string]map[int]int `json:"-"`
}

// fewestKeepers is nil for a node that keeps none of the groups.
func (s *Sybils) fewestKeepers(name string) *int {
	if s == nil || len(s.HonestKeepers[name]) == 0 {
		return nil
	}
	return new(slices.Min(slices.Collect(maps.Values(s.HonestKeepers[name]))))
}

// sybilSum is what became of the groups of some blocks among Sybils.
type sybilSum struct {
	Nodes  most
	Groups groupSums
}

type groupSums map[int]*groupSum

type groupSum struct {
	Claimed       bool
	Missed        int64
	Gossip        arrivals
	HonestKeepers map[int]int64
}

func (g *groupSums) of(group int) *groupSum {
	if *g == nil {
		*g = groupSums{}
	}
	if (*g)[group] == nil {
		(*g)[group] = &groupSum{}
	}
	return (*g)[group]
}

func (g *groupSums) merge(more groupSums) {
	for group, s := range more {
		add(g.of(group), s)
	}
}

// sumGroups leaves out the groups that the producer withheld: that is none of the Sybils' doing.
func (t *openBlock) sumGroups(cfg *Config, members []*member) (s sybilSum) {
	sybils := t.truth.Sybils
	if sybils == nil {
		return s
	}
	s.Nodes = most(sybils.Nodes)
	for _, group := range sybils.Groups {
		s.Groups.of(group).Claimed = true
	}
	withheld := cfg.Custody.Split(t.truth.Refused)
	for m, w := range t.counted(members) {
		if m.Role != report.LightNode || m.joinedAfter(t.truth) {
			continue
		}
		for group, honest := range sybils.HonestKeepers[m.Name] {
			s.Groups[group].HonestKeepers = addCount(s.Groups[group].HonestKeepers, honest, 1)
		}
		for _, group := range m.groups {
			if withheld[group] == nil && (cfg.Route.Links.GroupTopics || cfg.Route.Links.GroupMessages) {
				s.Groups.of(group).Gossip.add(1, w.timeToGroup(t.truth, group), cfg.Timing.SampleTimeout)
			}
		}
		for group := range cfg.Custody.Split(w.unmet) {
			if withheld[group] == nil {
				s.Groups.of(group).Missed++
			}
		}
	}
	return s
}

func (s sybilSum) figures() *report.Sybils {
	if len(s.Groups) == 0 {
		return nil
	}
	f := &report.Sybils{Nodes: int(s.Nodes)}
	var others arrivals
	for _, group := range slices.Sorted(maps.Keys(s.Groups)) {
		g := s.Groups[group]
		if !g.Claimed {
			add(&others, &g.Gossip)
		}
		if g.Claimed || g.Missed > 0 {
			f.Groups = append(f.Groups, report.SybilGroup{
				Group: group, Claimed: g.Claimed, Missed: g.Missed, Gossip: g.Gossip.times(), HonestKeepers: maps.Clone(g.HonestKeepers),
			})
		}
	}
	f.Unclaimed = others.times()
	return f
}
