package attacks

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/report"
)

// Accomplices stand in for a producer that light nodes cannot reach.
//
// A light node is as likely to be linked to one as if it had drawn its full_links from all full nodes, and
// keeps its honest links too. On the route custody they change nothing.
type Accomplices struct{ Rogues }

// Doc describes the attack in the schema.
func (Accomplices) Doc() string {
	return "Add full nodes that answer light nodes as the producer would, also for a block that cannot be decoded."
}

func (a Accomplices) String() string { return a.describe("accomplices") }

// Apply implements attack.Attack.
func (a Accomplices) Apply(e *attack.Effects) error {
	if err := needs(e, report.LightNode); err != nil {
		return err
	}
	if r := all(e).Plan().Route; r.Links.Producer {
		return fmt.Errorf("on the route %s, light nodes ask the producer itself; use route: relay or custody", r.Name)
	}
	all(e).AddAccomplices(a.Nodes)
	return needsReach(e)
}
