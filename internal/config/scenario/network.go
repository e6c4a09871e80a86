package scenario

import (
	"cmp"
	"fmt"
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
	Regions  Regions  `preset:"world" doc:"Where nodes are, and the delays between those places. A section reads them from a file."`
	Topology Topology `doc:"Who is linked to whom."`
}

// Link is a node's access to the network. Nil inherits. Up and Down are in bytes
// per second, and 0 is no limit.
type Link struct {
	Latency   *time.Duration `max:"1h" doc:"One-way delay; between two nodes, the larger applies. With regions, both are added to the delay between those. If nothing sets it, 25ms, or 0 with regions."`
	Jitter    *time.Duration `max:"1h" doc:"How much the delay varies, uniformly. If nothing sets it, 0."`
	Up        *float64       `unit:"bandwidth" doc:"Sending bandwidth. If nothing sets it, unlimited."`
	Down      *float64       `unit:"bandwidth" doc:"Receiving bandwidth. If nothing sets it, unlimited."`
	Loss      *float64       `min:"0" max:"0.5" doc:"The share of packets that are lost and sent again; between two nodes, the larger applies. If nothing sets it, 0."`
	SlowStart *bool          `doc:"Connections start slowly, and again after a pause, as TCP does. One end that says so is enough."`
	Region    string         `only:"producer,full,light,oracle,classes" doc:"Puts these nodes into one region. By default they follow the shares, and the producer is in the first."`
}

// Class gives some nodes of a role their own link. Classes take nodes in order, from 0.
type Class struct {
	Name   string   `doc:"What reports and --set call the class."`
	Role   string   `default:"light" enum:"light,full" doc:"Whose class it is."`
	Count  int      `is:"oneof" min:"1" max:"100_000_000" doc:"How many nodes it takes."`
	Share  float64  `is:"oneof" above:"0" max:"1" doc:"What share of the role's nodes it takes, to the nearest node."`
	Groups int      `min:"1" max:"1024" doc:"How many groups each of its light nodes keeps, and with the strategy custody samples. By default, custody.per_node."`
	Stake  *float64 `min:"0" max:"1_000_000_000" doc:"The weight of each of its nodes in the figures by stake. By default 1, as for nodes of no class."`
	Link
}

// Topology says who is linked to whom.
type Topology struct {
	Peers      int  `min:"2" max:"10_000" doc:"About how many links every node has, to nodes of any role. Headers and proofs then travel by mesh. By default, light nodes hang on full nodes."`
	FullLinks  int  `default:"2" min:"0" max:"10_000" doc:"Full nodes that each light node dials; all of them if there are fewer."`
	LightLinks int  `default:"2" min:"0" max:"10_000" doc:"Other light nodes that each light node dials. Not with peers, which replaces it."`
	GroupLinks *int `min:"0" max:"100" doc:"On a route with groups: other keepers of each of its groups that a light node is linked to. By default, what the route asks for, which is 3 on custody; with peers, gossip.mesh."`
}

// LinkOf returns the link of a role's nodes: producer, full, light or oracle. The class is
// an index, or -1 for none. Latency, Jitter, Up and Down of the result are not nil.
func (n Network) LinkOf(role string, class int) Link {
	link := n.Own(role).over(n.Common())
	if class >= 0 {
		return n.Classes[class].over(link)
	}
	return link
}

// Own returns what a role's link has of its own.
func (n Network) Own(role string) Link {
	switch role {
	case "producer":
		return n.Producer
	case "full":
		return n.Full
	case "oracle":
		return n.Oracle
	case "light":
		return n.Light
	}
	return Link{}
}

// ClassOf returns the index of the class of a node, numbered from 0 among the total of
// its role, or -1. Nodes that join later are taken only by the classes that have a share.
func (n Network) ClassOf(role string, number, total int, joins bool) int {
	// Rounding the running sum lets shares that add up to 1 take every node.
	taken := 0.0
	for i, class := range n.Classes {
		if class.Role != role || joins && class.Count > 0 {
			continue
		}
		if taken += class.size(total); float64(number) < math.Round(taken) {
			return i
		}
	}
	return -1
}

// Common is the link of nodes that have none of their own.
func (n Network) Common() Link {
	latency := defaultLatency
	if len(n.Regions) > 0 {
		latency = 0
	}
	return n.over(Link{Latency: &latency, Jitter: new(time.Duration), Up: new(float64), Down: new(float64)})
}

func (l Link) over(base Link) Link {
	return Link{
		cmp.Or(l.Latency, base.Latency), cmp.Or(l.Jitter, base.Jitter), cmp.Or(l.Up, base.Up), cmp.Or(l.Down, base.Down),
		cmp.Or(l.Loss, base.Loss), cmp.Or(l.SlowStart, base.SlowStart), cmp.Or(l.Region, base.Region),
	}
}

// Lost is the share of packets that the link loses.
func (l Link) Lost() float64 {
	if l.Loss == nil {
		return 0
	}
	return *l.Loss
}

// StartsSlowly reports whether its connections do.
func (l Link) StartsSlowly() bool { return l.SlowStart != nil && *l.SlowStart }

// EachLink visits every link of the file, with what its keys under network begin with.
func (n Network) EachLink(visit func(key string, l Link)) {
	visit("", n.Link)
	for _, role := range []string{"producer", "full", "light", "oracle"} {
		visit(role+".", n.Own(role))
	}
	for i, class := range n.Classes {
		visit(fmt.Sprintf("classes[%d].", i), class.Link)
	}
}

func (n Network) checkRegions(at strictyaml.Scope) {
	n.EachLink(func(key string, l Link) {
		if l.Region != "" {
			n.Regions.checkKnown(at.At(key+"region"), l.Region)
		}
	})
}

func (c Class) size(total int) float64 { return float64(c.Count) + c.Share*float64(total) }

func (n Network) checkClasses(at strictyaml.Scope, nodes Nodes) {
	totals := map[string]int{"light": nodes.Light, "full": nodes.Full}
	taken, names := map[string]float64{}, map[string]int{}
	for i, class := range n.Classes {
		if class.Name != "" {
			checkNameIsNew(at.Item(i), names, class.Name, "classes", i)
		}
		if class.Groups > 0 && class.Role == "full" {
			at.Item(i).At("groups").Errorf("full nodes keep all groups; leave it out, or make this a class of light nodes")
		}
		total := totals[class.Role]
		taken[class.Role] += class.size(total)
		if sum := taken[class.Role]; sum > float64(total)*(1+1e-12) {
			at.Item(i).At(strictyaml.Chosen(class)).Errorf("the classes up to here take %.10g of %d %s nodes; make them smaller, or raise nodes.%s",
				sum, total, class.Role, class.Role)
		}
	}
}
