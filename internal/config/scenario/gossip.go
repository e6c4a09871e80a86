package scenario

import (
	"cmp"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// Gossip is how groups are gossiped. What is zero or nil takes its default.
type Gossip struct {
	Mesh         int           `min:"1" max:"10_000" doc:"The peers that a node passes each message of a group on to. By default 8."`
	MeshLow      int           `min:"1" max:"10_000" doc:"With fewer than these, it fills its mesh up. By default 3/4 of mesh."`
	MeshHigh     int           `min:"1" max:"20_000" doc:"With so many, it cuts its mesh back. By default 3/2 of mesh."`
	Lazy         *int          `min:"0" max:"10_000" doc:"The peers outside the mesh that it offers recent messages at each heartbeat. By default 6."`
	Factor       *float64      `min:"0" max:"1" doc:"The share of those peers that gets the offer, if that is more than lazy. By default 1/4."`
	Heartbeat    time.Duration `min:"10ms" max:"1h" doc:"How often it tends its meshes and makes offers. By default 1s, or the longest round trip."`
	Windows      int           `min:"1" max:"1000" doc:"For how many heartbeats a message can be fetched. It is offered at the first 3. By default 5."`
	Queue        int           `min:"1" max:"1_000_000" doc:"The messages that may wait for one peer; more are dropped. By default those of four blocks, and at least 256."`
	IDontWant    *int          `key:"idontwant" unit:"size" zero:"never" min:"1B" max:"1GiB" doc:"The smallest message that a node tells its mesh not to send it again. By default 1KiB."`
	FloodPublish bool          `doc:"The producer sends each group to all its peers that keep it, in place of custody.copies. So does a full node that has rebuilt one."`
	Partial      bool          `doc:"For peerdas: peers swap bitmaps, and send only the cells that are asked for, in place of whole columns."`
}

// Settings fills in the defaults.
func (g Gossip) Settings() chain.Gossip {
	usual := chain.DefaultGossip()
	mesh := cmp.Or(g.Mesh, usual.Mesh)
	inProportion := func(bound int) int { return (mesh*bound + usual.Mesh - 1) / usual.Mesh }
	return chain.Gossip{
		Mesh: mesh, MeshLow: cmp.Or(g.MeshLow, inProportion(usual.MeshLow)), MeshHigh: cmp.Or(g.MeshHigh, inProportion(usual.MeshHigh)),
		Lazy: *cmp.Or(g.Lazy, &usual.Lazy), Factor: *cmp.Or(g.Factor, &usual.Factor),
		Heartbeat: g.Heartbeat, Windows: cmp.Or(g.Windows, usual.Windows), Queue: g.Queue,
		IDontWant: *cmp.Or(g.IDontWant, &usual.IDontWant), FloodPublish: g.FloodPublish, Partial: g.Partial,
	}
}

// Check refuses a mesh outside its own bounds.
func (g Gossip) Check(at strictyaml.Scope) {
	s := g.Settings()
	if s.MeshLow > s.Mesh {
		at.At("mesh_low").Errorf("%d is more than the mesh of %d; lower it, or raise mesh", s.MeshLow, s.Mesh)
	}
	if s.Partial && s.FloodPublish {
		at.At("flood_publish").Errorf("partial messages go to the mesh alone; leave one of them out, and raise custody.copies")
	}
	if s.MeshHigh < s.Mesh {
		at.At("mesh_high").Errorf("%d is less than the mesh of %d; raise it, or lower mesh", s.MeshHigh, s.Mesh)
	}
}

// checkGossip refuses what the links cannot give.
func (s *Scenario) checkGossip(at strictyaml.Scope) {
	if s.Gossip.FloodPublish && s.Written("custody.copies") && s.Custody.Copies != DefaultCopies {
		at.At("gossip.flood_publish").Errorf("it sends each group to all who keep it, and custody.copies to only %d; leave one of them out", s.Custody.Copies)
	}
	peers := s.Network.Topology.Peers
	if peers == 0 {
		return
	}
	for _, asked := range []struct {
		key   string
		links int
	}{{"gossip.mesh", s.Gossip.Mesh}, {"gossip.mesh_low", s.Gossip.MeshLow}, {"custody.copies", s.Custody.Copies}} {
		if asked.links > peers {
			at.At(asked.key).Errorf("%d is more than the %d links of a node; lower it, or raise network.topology.peers", asked.links, peers)
		}
	}
}
