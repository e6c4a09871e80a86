package wire

import (
	"cmp"
	"math"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Router is the settings of one gossipsub of a node. Its Heartbeat and Queue are never 0.
type Router struct {
	chain.Gossip
	// Seen is how long a message is remembered, and MaxPayload bounds its size.
	Seen       time.Duration
	MaxPayload int
}

// controlRoom is what an RPC may hold beside the largest message.
const controlRoom = 64 << 10

// MaxRPC bounds the size of an RPC. Larger messages would vanish without an error.
func (r Router) MaxRPC() int { return r.MaxPayload + controlRoom }

// Params is gossipsub's form of the settings.
func (r Router) Params() pubsub.GossipSubParams {
	p := pubsub.DefaultGossipSubParams()
	p.D, p.Dlo, p.Dhi = r.Mesh, r.MeshLow, r.MeshHigh
	p.Dscore = 0 // nobody has a score
	// This is the most dialled peers that gossipsub's check lets a small mesh insist on.
	p.Dout = min(p.Dout, r.MeshLow-1, r.Mesh/2-1)
	p.Dlazy, p.GossipFactor = r.Lazy, r.Factor
	p.HeartbeatInterval = r.Heartbeat
	p.HistoryLength = r.Windows
	p.HistoryGossip = min(p.HistoryGossip, r.Windows)
	p.IDontWantMessageThreshold = cmp.Or(r.IDontWant, math.MaxInt)
	p.Connectors = 0 // they serve peer exchange, which is off
	return p
}

// Options sets up a gossipsub with the settings.
func (r Router) Options() []pubsub.Option {
	return append(GossipOptions(r.MaxPayload),
		pubsub.WithGossipSubParams(r.Params()),
		pubsub.WithFloodPublish(r.FloodPublish),
		pubsub.WithSeenMessagesTTL(r.Seen),
		pubsub.WithPeerOutboundQueueSize(r.Queue),
	)
}
