package attacks

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
)

// Sybils crowd honest keepers out of the links and meshes of some groups.
type Sybils struct {
	Nodes  int    `default:"100" min:"0" max:"1_000_000" doc:"How many such nodes."`
	Groups []int  `is:"nonempty,unique" min:"0" max:"1023" doc:"The groups that each of them claims, from 0. By default, group 0."`
	Lie    string `default:"none" enum:"none,offers,junk" doc:"With offers they also tell their peers that they hold each block's groups, and never send them. With junk they send bytes that do not verify."`
}

// Doc describes the attack in the schema.
func (Sybils) Doc() string {
	return "Add light nodes that claim to keep chosen groups, join their meshes, and pass on and serve nothing that verifies."
}

func (s Sybils) claimed() []int {
	if len(s.Groups) == 0 {
		return []int{0}
	}
	return slices.Sorted(slices.Values(s.Groups))
}

func (s Sybils) lie() plan.Lie {
	if s.Lie == "none" {
		return ""
	}
	return plan.Lie(s.Lie)
}

func (s Sybils) String() string {
	groups := words.Plural(len(s.Groups), "group")
	if claimed := s.claimed(); len(claimed) == 1 {
		groups = fmt.Sprintf("group %d", claimed[0])
	}
	switch s.lie() {
	case plan.Offers:
		groups += ", with false offers"
	case plan.Junk:
		groups += ", with junk"
	}
	return fmt.Sprintf("sybils on %s (%s)", groups, words.Plural(s.Nodes, "node"))
}

// Exactly implements scenario.Exact.
func (s Sybils) Exactly() string { return exactly(s.String(), s.claimed()) }

// Apply implements attack.Attack.
func (s Sybils) Apply(e *attack.Effects) error {
	p := all(e).Plan()
	if err := needs(e, report.LightNode); err != nil {
		return err
	}
	switch last := slices.Max(s.claimed()); {
	case p.Route.Links.Keepers == 0:
		return fmt.Errorf("on the route %s, nodes link to no keepers of groups; use route: custody or pull", p.Route.Name)
	case p.Setting.Processes:
		return errors.New("a producer that runs as a process cannot have nodes pick its Sybils as keepers; play it with pcmtnet run")
	case s.lie() != "" && !p.Route.Links.GroupTopics && !p.Route.Links.GroupMessages:
		return attack.KeyErrorf("lie", "the route %s has neither GroupTopics nor GroupMessages, so there is no telling how to lie on it; leave it out", p.Route.Name)
	case last >= p.Custody.Groups:
		return attack.KeyErrorf("groups", "there is no group %d; the last is %d", last, p.Custody.Groups-1)
	}
	all(e).AddSybils(plan.Sybils{Nodes: s.Nodes, Groups: s.claimed(), Lie: s.lie()})
	return nil
}
