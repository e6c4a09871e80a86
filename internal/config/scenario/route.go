package scenario

import "github.com/pcmtnet/pcmtnet/internal/config/strictyaml"

// DefaultCopies is Custody.Copies where a scenario names none.
const DefaultCopies = 2

// Custody is the groups of symbols that light nodes keep. What is zero takes its default.
type Custody struct {
	Groups  int  `min:"1" max:"1024" doc:"Base position x belongs to group x mod groups. By default 128, or all positions if they are fewer."`
	PerNode int  `min:"1" max:"1024" doc:"Groups that each light node keeps. By default 8, or all groups if they are fewer."`
	Copies  int  `min:"1" max:"1024" doc:"Peers that the producer sends each group to: full nodes, or any that keep it under network.topology.peers. By default 2."`
	Headers bool `doc:"Each group carries its header, so that a node passes it on without waiting for that."`
}

// Check refuses to keep more groups than there are.
func (c Custody) Check(at strictyaml.Scope) {
	if c.Groups > 0 && c.PerNode > c.Groups {
		at.At("per_node").Errorf("%d is more than the %d groups; lower it, or raise groups", c.PerNode, c.Groups)
	}
}
