package scenario

import (
	"cmp"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// Phase is a stretch of blocks under one set of attacks.
type Phase struct {
	Name    string   `doc:"What reports and --set call the phase. By default, \"phase N\", counting from 1."`
	Blocks  int      `default:"1" min:"1" max:"10_000_000" doc:"How many blocks the producer publishes."`
	Share   float64  `default:"1" above:"0" max:"1" doc:"The share of the blocks that the attacks strike."`
	Attacks []Attack `doc:"The attacks, which combine."`
	Join    Join     `doc:"Nodes that start once the phase's blocks are out, and judge them too."`
	Events  []Event  `doc:"Faults of the network."`
	Expect  Expect   `doc:"What the phase's report must show."`
}

// Check refuses attacks that do not combine, and keys that would have no effect.
func (p Phase) Check(at strictyaml.Scope) {
	attackList(p.Attacks).Check(at.At("attacks"))
	p.checkExtension(at)
	if p.Share < 1 && len(p.Attacks) == 0 {
		at.At("share").Errorf("the phase has no attacks to strike a share of its blocks; add one, or leave share out")
	}
	if p.Expect.OfHonest() && p.Share == 1 {
		at.At("expect.honest").Errorf("is for the blocks that a share below 1 leaves alone; set share, or move these keys up into expect")
	}
}

// Join adds nodes once the phase's blocks are out.
type Join struct {
	Light int `min:"0" max:"100_000_000" doc:"How many light nodes join."`
}

// Event is a fault of the network. Exactly one of the pointers is set.
type Event struct {
	At        time.Duration `default:"0s" max:"1000h" doc:"When it starts, after the phase's first block."`
	For       time.Duration `above:"0" max:"1000h" doc:"How long it lasts. By default, until the phase's last fraud window has passed."`
	Partition *Group        `is:"oneof" doc:"These nodes reach only each other."`
	Eclipse   *Group        `is:"oneof" doc:"These light nodes reach only the producer and dishonest nodes."`
	Crash     *Group        `is:"oneof" doc:"These nodes stop, and start again with their stored state."`
	HalfOpen  *Group        `is:"oneof" doc:"These nodes lose their connections, and may dial again. The far ends stay open, and silent, until the event ends."`
	Churn     *Churn        `is:"oneof" doc:"A changing share of the light nodes is down."`
}

// Name is the event's key in a file.
func (e Event) Name() string { return strictyaml.Chosen(e) }

// Group returns the nodes that the event names, or nil for churn.
func (e Event) Group() *Group { return cmp.Or(e.Partition, e.Eclipse, e.Crash, e.HalfOpen) }

func (e Event) checkAgainst(at strictyaml.Scope, nodes Nodes) {
	if group := e.Group(); group != nil {
		group.Light.checkAgainst(at.At(e.Name()), "light", nodes.Light)
		group.Full.checkAgainst(at.At(e.Name()), "full", nodes.Full)
	}
}

// Group names nodes. Only a partition takes Producer, and an eclipse takes only Light.
type Group struct {
	Light    Pick `is:"first,unique" min:"0" max:"1_000_000" doc:"Light nodes: a list of their numbers, from 0, or a count for the first so many."`
	Full     Pick `is:"first,unique" min:"0" max:"10_000" only:"partition,crash,half_open" doc:"Full nodes: a list of their numbers, from 0, or a count for the first so many."`
	Oracle   Pick `is:"first,unique" min:"0" max:"10_000" only:"partition,crash,half_open" doc:"Oracle nodes: a list of their numbers, from 0, or a count for the first so many."`
	Producer bool `only:"partition" doc:"The producer is among them."`
}

// Check refuses a group of nobody.
func (g Group) Check(at strictyaml.Scope) {
	if len(g.Light)+len(g.Full)+len(g.Oracle) == 0 && !g.Producer {
		at.Errorf("names no node; write {light: 3} for the first three light nodes, or {light: [0, 5]} for those two")
	}
}

// Pick is a list of node numbers, from 0. A file may give a count, for the first so many.
type Pick []int

func (p Pick) checkAgainst(at strictyaml.Scope, role string, total int) {
	if len(p) > 0 && slices.Max(p) >= total {
		at.At(role).Errorf("reaches %s node %d, but there are %d, numbered from 0; pick fewer, or raise nodes.%s", role, slices.Max(p), total, role)
	}
}

// Churn keeps a changing share of the light nodes down.
type Churn struct {
	Share float64       `default:"10%" above:"0" max:"1" doc:"The share of the light nodes that is down at a time."`
	Every time.Duration `above:"0" max:"1000h" doc:"How often others take their place. By default, every second block."`
}
