package netdir

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/codedtree"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// NewPlan plans a scenario for separate processes.
func NewPlan(s *scenario.Scenario) (*plan.Plan, error) { return newPlan(s, plan.Existing{}) }

// PlanAgain is NewPlan for a directory that may hold the scenario's network already. Create reports a bad genesis.
func (d Dir) PlanAgain(s *scenario.Scenario) (*plan.Plan, error) {
	c, err := d.Chain(s.Registry())
	if err != nil {
		return NewPlan(s)
	}
	return newPlan(s, d.existing(c))
}

func (d Dir) existing(c *chain.Chain) plan.Existing {
	existing := d.searched(c)
	if genesis := c.SharedGenesis(); genesis.Custody != nil {
		existing.Grouped = genesis.Shape
	}
	return existing
}

// searched is zero unless the network's thresholds were searched for.
func (d Dir) searched(c *chain.Chain) plan.Existing {
	tree, ok := c.Scheme().(*codedtree.Shape)
	if !ok || !tree.WasSearched() {
		return plan.Existing{}
	}
	if oracle := c.SharedGenesis().Oracle; oracle != nil {
		return plan.Existing{Shape: tree.Spec(), Samples: oracle.Symbols}
	}
	// Only light nodes need this file, so only they report a bad one.
	usual, err := d.Sampling()
	if err != nil || usual.Samples > scheme.Base(tree).N {
		return plan.Existing{Shape: tree.Spec()}
	}
	return plan.Existing{Shape: tree.Spec(), Samples: usual.Samples}
}

func newPlan(s *scenario.Scenario, existing plan.Existing) (*plan.Plan, error) {
	p, err := plan.New(s, plan.Setting{RealClock: true, Watched: true, Processes: true, Existing: existing})
	if err != nil {
		return nil, err
	}
	p.Notes = append(p.Notes, unplayed(s)...)
	if p.OwnCounts() {
		p.Notes = append(p.Notes, "light nodes take the groups of a class by their ids, so the classes' sizes hold only on average; lightnode --groups sets a node's own")
	}
	return p, attacks.Check(p)
}

// Plan plans a scenario for a network that exists. Without a path or name, it takes the directory's own.
func (d Dir) Plan(r *registry.Registry, pathOrName string, c *chain.Chain) (*plan.Plan, error) {
	s, err := scenario.Load(r, cmp.Or(pathOrName, d.Path(ScenarioFile)), nil)
	if err != nil {
		return nil, err
	}
	p, err := newPlan(s, d.existing(c))
	if err == nil {
		err = p.Adopt(c.Genesis())
	}
	if err != nil {
		return nil, err
	}
	asked, used := s.Timing, p.Resolved().Timing
	if differs(asked.BlockTime, used.BlockTime) || differs(asked.SampleTimeout, used.SampleTimeout) ||
		differs(asked.FraudWindow, used.FraudWindow) || differs(asked.History, used.History) ||
		differs(asked.FixedWait(), used.FixedWait()) {
		p.Notes = append(p.Notes, "timing is not played: the genesis has its own")
	}
	return p, nil
}

func differs[T comparable](asked, used T) bool { return cmp.Or(asked, used) != used }

// unplayed names the parts of a scenario that take an engine, which has all nodes in hand.
func unplayed(s *scenario.Scenario) []string {
	nodes := fmt.Sprintf("%d full", s.Nodes.Full)
	if s.Oracle == nil {
		nodes = fmt.Sprintf("%d light, %s", s.Nodes.Light, nodes)
	}
	notes := []string{fmt.Sprintf("nodes (%s) is not played: the network has the nodes that are started", nodes)}
	add := func(written bool, key, instead string) {
		if written {
			notes = append(notes, key+" is not played: "+instead)
		}
	}
	n := s.Network
	// A class that only has groups is played.
	ownLinks := slices.ContainsFunc(n.Classes, func(c scenario.Class) bool { return c.Groups == 0 || c.Link != scenario.Link{} })
	add(ownLinks || len(n.Regions) > 0 || cmp.Or(n.Link, n.Producer, n.Full, n.Light, n.Oracle) != scenario.Link{},
		"network (latency, jitter, bandwidth, loss, regions, classes)", "links are as fast as the real ones")
	add(slices.ContainsFunc(n.Classes, func(c scenario.Class) bool { return c.Stake != nil }), "the classes' stake", "give light and full nodes --stake")
	topology := "network.topology"
	if n.Topology.Peers > 0 {
		topology += " (full_links, light_links, group_links)"
	}
	add(n.Topology != scenario.Topology{Peers: n.Topology.Peers, FullLinks: DefaultLinks, LightLinks: DefaultLinks},
		topology, "give light nodes --full-links and --light-links")
	add(s.Sampling.Unlinkable, "sampling.unlinkable", "real nodes cannot hide whose request is whose")
	for i, phase := range s.Phases {
		var events []string
		for _, e := range phase.Events {
			events = append(events, e.Name())
		}
		add(len(events) > 0, fmt.Sprintf("phases[%d].events (%s)", i, strings.Join(events, ", ")), "cause them from outside, as docs/testnet.md shows")
		add(phase.Join.Light > 0, fmt.Sprintf("phases[%d].join", i), "start more light nodes")
	}
	return notes
}

// DefaultLinks is how many full nodes, and how many other light nodes, a light node dials.
const DefaultLinks = 2
