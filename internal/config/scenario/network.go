package scenario

import (
	"cmp"
	"math"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

const defaultLatency = 25 * time.Millisecond

// Network shapes the links. A class overrides its role, and a role the common link.
type Network struct {
	Link
	Producer Link     `doc:"The producer's link, where it differs from the common one."`
	Full     Link     `doc:"The link of full nodes, where it differs from the common one."`
	Light    Link     `doc:"The link of light nodes, where it differs from the common one."`
	Oracle   Link     `doc:"The link of oracle nodes, where it differs from the common one."`
	Classes  []Class  `doc:"Links for some nodes of a role. Classes take nodes in order, from 0."`
	Topology Topology `doc:"Whom each light node dials, besides the producer."`
}

// Link is a node's access to the network. Nil inherits. Up and Down are in bytes
// per second, and 0 is no limit.
type Link struct {
	Latency *time.Duration `max:"1h" doc:"One-way delay; between two nodes, the larger applies. If nothing sets it, 25ms."`
	Jitter  *time.Duration `max:"1h" doc:"How much the delay varies, uniformly. If nothing sets it, 0."`
	Up      *float64       `unit:"bandwidth" doc:"Sending bandwidth. If nothing sets it, unlimited."`
	Down    *float64       `unit:"bandwidth" doc:"Receiving bandwidth. If nothing sets it, unlimited."`
}

// Class gives some nodes of a role their own link. Classes take nodes in order, from 0.
type Class struct {
	Name  string  `doc:"A name by which --set finds the class."`
	Role  string  `default:"light" enum:"light,full" doc:"Whose class it is."`
	Count int     `is:"oneof" min:"1" max:"100_000_000" doc:"How many nodes it takes."`
	Share float64 `is:"oneof" above:"0" max:"1" doc:"What share of the role's nodes it takes, to the nearest node."`
	Link
}

// Topology says whom each light node dials, besides the producer.
type Topology struct {
	FullLinks  int `default:"2" min:"0" max:"10_000" doc:"Full nodes that each light node dials; all of them if there are fewer."`
	LightLinks int `default:"2" min:"0" max:"10_000" doc:"Other light nodes that each light node dials."`
}

// LinkOf returns the link of a node, numbered from 0 among the total of its role:
// producer, full, light or oracle. No field of the result is nil.
func (n Network) LinkOf(role string, number, total int) Link {
	link := n.Common()
	switch role {
	case "producer":
		link = n.Producer.over(link)
	case "full":
		link = n.Full.over(link)
	case "oracle":
		link = n.Oracle.over(link)
	case "light":
		link = n.Light.over(link)
	}
	// Rounding the running sum lets shares that add up to 1 take every node.
	taken := 0.0
	for _, class := range n.Classes {
		if class.Role != role {
			continue
		}
		if taken += class.size(total); float64(number) < math.Round(taken) {
			return class.over(link)
		}
	}
	return link
}

// Common is the link of nodes that have none of their own, with every key set.
func (n Network) Common() Link {
	return n.over(Link{Latency: new(defaultLatency), Jitter: new(time.Duration), Up: new(float64), Down: new(float64)})
}

func (l Link) over(base Link) Link {
	return Link{cmp.Or(l.Latency, base.Latency), cmp.Or(l.Jitter, base.Jitter), cmp.Or(l.Up, base.Up), cmp.Or(l.Down, base.Down)}
}

func (c Class) size(total int) float64 { return float64(c.Count) + c.Share*float64(total) }

func (n Network) checkClasses(at strictyaml.Scope, nodes Nodes) {
	totals := map[string]int{"light": nodes.Light, "full": nodes.Full}
	taken, names := map[string]float64{}, map[string]int{}
	for i, class := range n.Classes {
		if class.Name != "" {
			checkNameIsNew(at.Item(i), names, class.Name, "classes", i)
		}
		total := totals[class.Role]
		taken[class.Role] += class.size(total)
		if sum := taken[class.Role]; sum > float64(total)*(1+1e-12) {
			at.Item(i).At(strictyaml.Chosen(class)).Errorf("the classes up to here take %.10g of %d %s nodes; make them smaller, or raise nodes.%s",
				sum, total, class.Role, class.Role)
		}
	}
}
