package director

import (
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
)

// made is a slot's block, and its twin if the producer equivocates.
type made struct {
	proposal node.Proposal
	twin     *node.Proposal
	// digest is that of the payload, in a side chain.
	digest string
}

// make builds a slot's blocks. The same effects and parent give the same bytes,
// which is how a restarted producer serves them again.
func (d *Director) make(e *effects.Effects, parent *chain.Header, announced time.Time) (made, error) {
	var m made
	payload, err := d.payload(e, parent, false)
	if err != nil {
		return m, err
	}
	if d.Plan.SideChain() {
		m.digest = fmt.Sprintf("%x", sha256.Sum256(payload))
	}
	_, equivocates := e.Equivocates()
	if m.proposal, err = d.propose(e, parent, announced, payload); err != nil || !equivocates {
		return m, err
	}
	if payload, err = d.payload(e, parent, true); err != nil {
		return m, err
	}
	twin, err := d.propose(e, parent, announced, payload)
	m.twin = &twin
	return m, err
}

func (d *Director) propose(e *effects.Effects, parent *chain.Header, announced time.Time, payload []byte) (node.Proposal, error) {
	block, err := e.Build(payload)
	if err != nil {
		return node.Proposal{}, err
	}
	server, err := e.Server(block, announced, d.Env.numbering())
	return node.Proposal{Slot: e.Slot(), Parent: parent, PayloadLength: len(payload), Root: block.Root(), Server: server}, err
}

func (d *Director) payload(e *effects.Effects, parent *chain.Header, twin bool) ([]byte, error) {
	p, memo := e.Plan(), e.Slot()
	if twin {
		memo = ^memo
	}
	if p.Scenario.Payload.Transfers != nil {
		return e.Transfers(d.wallet, d.Chain, parent, memo)
	}
	opaque := p.Opaque
	if e.DeadEnd() {
		opaque = p.Attacked
	}
	payload, err := opaque(e.Slot())
	if err != nil || !twin {
		return payload, err
	}
	return p.Twin(payload), nil
}

func (m made) commitments(p *plan.Plan) []string {
	if m.twin == nil {
		return p.Commitments(m.proposal.Root)
	}
	return append(p.Commitments(m.proposal.Root), p.Commitments(m.twin.Root)...)
}
