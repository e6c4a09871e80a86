package chain

import (
	"cmp"
	"errors"
	"fmt"
)

// Route names how the symbols of a block travel to light nodes. A program may know more than these.
type Route string

// The built-in routes.
const (
	// Direct has every node ask the producer.
	Direct Route = ""
	// Relay has full nodes complete a block from each other's slices, and light nodes ask only them.
	Relay Route = "relay"
	// Subnets, the route custody, has each group of symbols gossiped among the nodes that keep it.
	Subnets Route = "custody"
	// Pull has those nodes offer each other the groups, and ask one holder for each.
	Pull Route = "pull"
)

// MaxGroups bounds Custody.Groups, since a full node has a gossip mesh for each.
const MaxGroups = 1024

// Custody splits the base layer into groups, which light nodes keep.
type Custody struct {
	// Groups is how many there are, and PerNode how many each light node keeps.
	Groups  int `json:"groups"`
	PerNode int `json:"per_node"`
	// Copies is how many peers the producer sends each group to.
	Copies int `json:"copies"`
	// Headers has each gossiped group carry its block's header.
	Headers bool `json:"headers,omitempty"`
}

func (g Genesis) validateRoute() error {
	switch {
	case g.Route == "" && g.RouteKeys != "":
		return errors.New("route_keys: there is no route to take them; name one, or leave them out")
	case g.Route == "":
		return nil
	case g.Oracle != nil:
		return errors.New("route: a side chain's symbols travel through its oracle; leave one of them out")
	}
	return cmp.Or(checkName("route", string(g.Route)), checkKeys("route_keys", g.RouteKeys))
}

func (c *Custody) validate() error {
	if c == nil {
		return nil
	}
	return cmp.Or(
		checkRange("custody.groups", c.Groups, 1, MaxGroups),
		checkRange("custody.per_node", c.PerNode, 1, c.Groups),
		checkRange("custody.copies", c.Copies, 1, MaxGroups),
	)
}

// fits refuses groups that would be empty.
func (c *Custody) fits(positions int) error {
	if c.Groups > positions {
		return fmt.Errorf("genesis: custody.groups: %d are more than the %d symbols of the base layer", c.Groups, positions)
	}
	return nil
}

func (g Genesis) appendRoute(b []byte) []byte {
	if g.Route != "" {
		b = appendText(appendText(b, "route"), string(g.Route))
	}
	if g.RouteKeys != "" {
		b = appendText(appendText(b, "route_keys"), g.RouteKeys)
	}
	if c := g.Custody; c != nil {
		b = appendNumbers(appendText(b, "custody"), c.Groups, c.PerNode, c.Copies)
		if c.Headers {
			b = appendText(b, "headers")
		}
	}
	return b
}
