package chain

import (
	"cmp"
	"errors"
	"math"
	"time"
)

// Limits of the links and meshes of one node.
const (
	maxPeers   = 10_000
	maxWindows = 1000
	maxQueue   = 1 << 20
)

// Gossip is how nodes gossip a route's topics, in the terms of gossipsub.
type Gossip struct {
	// A node passes a message on to its mesh. That is filled up to Mesh peers when it has
	// fewer than MeshLow, and cut to Mesh when it has MeshHigh.
	Mesh, MeshLow, MeshHigh int
	// At each heartbeat it offers recent messages to Lazy other peers, or to the share Factor of them if that is more.
	Lazy   int
	Factor float64
	// Heartbeat is that of headers and proofs if it is 0.
	Heartbeat time.Duration
	// Windows is for how many heartbeats a message can be fetched.
	Windows int
	// Queue is how many messages may wait for one peer. At 0 it holds those of four blocks.
	Queue int
	// IDontWant is the size from which a node tells its mesh that it has a message. At 0 it never does.
	IDontWant int
	// FloodPublish has a node send its own messages to all peers that keep the topic.
	FloodPublish bool
	// Partial has groups travel as cells, each only to peers that ask for it. The scheme must be a scheme.Cellular.
	Partial bool
}

// DefaultGossip is that of a genesis which names none. Its meshes are Ethereum's.
func DefaultGossip() Gossip {
	return Gossip{Mesh: 8, MeshLow: 6, MeshHigh: 12, Lazy: 6, Factor: 0.25, Windows: 5, IDontWant: 1024}
}

func (g Genesis) validateGossip() error {
	if g.Oracle != nil && (g.Gossip != nil || g.Peers != 0) {
		return errors.New("oracle: a side chain has links of its own and gossips no symbols; leave out gossip and peers")
	}
	return cmp.Or(checkRange("peers", g.Peers, 0, maxPeers), g.Gossip.validate())
}

func (g *Gossip) validate() error {
	if g == nil {
		return nil
	}
	if g.Partial && g.FloodPublish {
		return errors.New("gossip.flood_publish: partial messages go to the mesh alone; leave one of them out")
	}
	return cmp.Or(
		checkRange("gossip.mesh", g.Mesh, 1, maxPeers),
		checkRange("gossip.mesh_low", g.MeshLow, 1, g.Mesh),
		checkRange("gossip.mesh_high", g.MeshHigh, g.Mesh, 2*maxPeers),
		checkRange("gossip.lazy", g.Lazy, 0, maxPeers),
		checkRange("gossip.factor", g.Factor, 0, 1),
		checkRange("gossip.heartbeat", g.Heartbeat, 0, maxDuration),
		checkRange("gossip.windows", g.Windows, 1, maxWindows),
		checkRange("gossip.queue", g.Queue, 0, maxQueue),
		checkRange("gossip.idontwant", g.IDontWant, 0, maxCapacity),
	)
}

func (g Genesis) appendGossip(b []byte) []byte {
	if s := g.Gossip; s != nil {
		b = appendNumbers(appendText(b, "gossip"), s.Mesh, s.MeshLow, s.MeshHigh, s.Lazy, s.Windows, s.Queue, s.IDontWant)
		b = appendNumbers(b, math.Float64bits(math.Abs(s.Factor))) // -0 is 0
		b = appendNumbers(b, s.Heartbeat)
		if s.FloodPublish {
			b = appendText(b, "flood_publish")
		}
		if s.Partial {
			b = appendText(b, "partial")
		}
	}
	if g.Peers != 0 {
		b = appendNumbers(appendText(b, "peers"), g.Peers)
	}
	return b
}

type gossipFile struct {
	Mesh         int      `json:"mesh"`
	MeshLow      int      `json:"mesh_low"`
	MeshHigh     int      `json:"mesh_high"`
	Lazy         int      `json:"lazy"`
	Factor       float64  `json:"factor"`
	Heartbeat    duration `json:"heartbeat,omitempty"`
	Windows      int      `json:"windows"`
	Queue        int      `json:"queue,omitempty"`
	IDontWant    int      `json:"idontwant"`
	FloodPublish bool     `json:"flood_publish,omitempty"`
	Partial      bool     `json:"partial,omitempty"`
}

func (g *Gossip) file() *gossipFile {
	if g == nil {
		return nil
	}
	return &gossipFile{g.Mesh, g.MeshLow, g.MeshHigh, g.Lazy, g.Factor, duration(g.Heartbeat), g.Windows, g.Queue, g.IDontWant, g.FloodPublish, g.Partial}
}

func (f *gossipFile) gossip() *Gossip {
	if f == nil {
		return nil
	}
	return &Gossip{f.Mesh, f.MeshLow, f.MeshHigh, f.Lazy, f.Factor, time.Duration(f.Heartbeat), f.Windows, f.Queue, f.IDontWant, f.FloodPublish, f.Partial}
}
