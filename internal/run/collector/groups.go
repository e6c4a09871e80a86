package collector

import (
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/report"
)

// GroupState is what became of a group on a route with keepers.
type GroupState string

// The states.
const (
	// GroupAwaited has reached no node that has told so yet.
	GroupAwaited  GroupState = "awaited"
	GroupArrived  GroupState = "arrived"
	GroupWithheld GroupState = "withheld"
	// GroupRebuilt was withheld, and a full node published it.
	GroupRebuilt GroupState = "rebuilt"
)

// mostNamedKeepers bounds the names of a group's keepers.
const mostNamedKeepers = 24

// Group is one group of a block.
type Group struct {
	State GroupState `json:"state"`
	// Keepers counts the light nodes that keep it, and Names has the first of them. Full nodes keep all groups.
	Keepers int      `json:"keepers"`
	Names   []string `json:"names"`
	// Reached counts the keepers that gossip brought it to by their deadline.
	Reached int `json:"reached"`
}

// IDOf returns the ID of a Member.
func IDOf(id peer.ID) string { return fmt.Sprintf("%x", peerid.NodeID(id)) }

// Route is the one that the network uses.
func (c *Collector) Route() registry.Routing { return c.cfg.Route }

// groups describes each group of a block. It returns nil on a route without keepers.
func (c *Collector) groups(t *openBlock) []Group {
	if c.cfg.Route.Links.Keepers == 0 || t.witnesses == nil {
		return t.groups
	}
	custody := c.cfg.Custody
	groups := make([]Group, custody.Groups)
	arrived, rebuilt, refused := make([]bool, len(groups)), make([]bool, len(groups)), make([]bool, len(groups))
	for _, position := range t.truth.Refused {
		refused[custody.Group(position)] = true
	}
	for _, m := range c.members {
		w := t.witnesses[m]
		if w == nil {
			w = &witness{}
		}
		for _, group := range w.Groups {
			arrived[group] = true
		}
		for _, group := range w.Rebuilt {
			rebuilt[group] = true
		}
		if m.Role != report.LightNode || !m.owes(t.truth.Slot) && w.Verdict == "" {
			continue
		}
		reached := sets.Of(w.Groups, len(groups))
		for _, group := range m.groups {
			g := &groups[group]
			if g.Keepers++; g.Keepers <= mostNamedKeepers {
				g.Names = append(g.Names, m.Name)
			}
			if reached[group] {
				g.Reached++
			}
		}
	}
	for i := range groups {
		groups[i].State, groups[i].Names = groupState(arrived[i], rebuilt[i], refused[i]), slices.Concat([]string{}, groups[i].Names)
	}
	return groups
}

// groupState does not call a group rebuilt that was only slower than a full node's decoding.
func groupState(arrived, rebuilt, refused bool) GroupState {
	switch {
	case refused && rebuilt:
		return GroupRebuilt
	case refused:
		return GroupWithheld
	case arrived || rebuilt:
		return GroupArrived
	}
	return GroupAwaited
}
