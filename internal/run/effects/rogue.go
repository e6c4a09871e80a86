package effects

import (
	"crypto/ed25519"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// RogueKind is one dishonest node that an attack asks for.
type RogueKind struct {
	// Full nodes gossip, and dial light nodes too. They pass nothing on, and serve nothing unless they are accomplices.
	Full, Accomplice bool
	// Act is called for each struck block, within a step of the node's machine. It may be nil.
	Act func(role.Act, *Rogue, *chain.Header)
}

// AddRogues adds dishonest nodes for as long as the phase lasts. Honest nodes must reach the same verdicts despite them.
func (e *Effects) AddRogues(count int, kind RogueKind) {
	e.needsLiveNodes()
	e.rogues = append(e.rogues, slices.Repeat([]RogueKind{kind}, count)...)
}

// AddAccomplices adds full nodes that answer as the producer would. Time plays no part in what they change.
func (e *Effects) AddAccomplices(count int) {
	e.accomplices += count
	e.rogues = append(e.rogues, slices.Repeat([]RogueKind{{Full: true, Accomplice: true}}, count)...)
}

// Accomplices counts them.
func (e *Effects) Accomplices() int { return e.accomplices }

// AddSybils adds some for as long as the phase lasts.
func (e *Effects) AddSybils(s plan.Sybils) {
	e.needsLiveNodes()
	e.sybils = s
}

// Sybils is zero unless an attack has added some, be it none.
func (e *Effects) Sybils() plan.Sybils { return e.sybils }

// Rogues lists all other dishonest nodes.
func (e *Effects) Rogues() []RogueKind { return e.rogues }

// Rogue is what a dishonest node knows. It is in league with the producer, and has its key.
type Rogue struct {
	Number      int
	Plan        *plan.Plan
	Chain       *chain.Chain
	ProducerKey ed25519.PrivateKey
	FullNodes   []peer.ID
}
