package attacks

import (
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
)

// A flood is bounded, per block and full node, so that it ends even if nobody drops it.
const (
	floodStreams  = 32
	floodRequests = 64 // on each stream in turn
	floodPause    = 10 * time.Millisecond
)

// Flood asks full nodes for more than any honest node would.
type Flood struct{ Rogues }

// Doc describes the attack in the schema.
func (Flood) Doc() string { return "Add light nodes that flood full nodes with requests." }

func (f Flood) String() string { return f.describe("flood") }

// Apply implements attack.Attack.
func (f Flood) Apply(e *attack.Effects) error {
	return f.amongLightNodes(e, effects.RogueKind{Act: floodFullNodes})
}

// floodFullNodes asks for the whole base layer, again and again.
func floodFullNodes(act role.Act, r *effects.Rogue, header *chain.Header) {
	id := header.ID()
	request := &wire.Symbols{Block: id[:], Numbers: wire.Pack(sets.Upto(r.Plan.Sampling.Positions))}
	var repeat func(full peer.ID, left int)
	repeat = func(full peer.ID, left int) {
		if left == 0 || !act.Linked(full) {
			return
		}
		act.After(floodPause, func() {
			act.Send(full, wire.Sample, request, func(error) { repeat(full, left-1) })
		})
	}
	for _, full := range r.FullNodes {
		for range floodStreams {
			repeat(full, floodRequests)
		}
	}
}
