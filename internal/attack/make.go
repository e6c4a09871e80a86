package attack

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/transfer"
	"github.com/pcmtnet/pcmtnet/node"
)

// made is a slot's block, and its twin if the producer equivocates.
type made struct {
	proposal node.Proposal
	twin     *node.Proposal
	// digest is that of the payload, in a side chain.
	digest string
}

// make builds a slot's blocks. The same strike and parent give the same bytes,
// which is how a restarted producer serves them again.
func (d *Director) make(s *Strike, parent *chain.Header, announced time.Time) (made, error) {
	var m made
	payload, err := d.payload(s, parent, false)
	if err != nil {
		return m, err
	}
	if d.oracleNodes != nil {
		m.digest = fmt.Sprintf("%x", sha256.Sum256(payload))
	}
	if m.proposal, err = d.propose(s, parent, announced, payload); err != nil || !s.equivocates {
		return m, err
	}
	if payload, err = d.payload(s, parent, true); err != nil {
		return m, err
	}
	twin, err := d.propose(s, parent, announced, payload)
	m.twin = &twin
	return m, err
}

func (d *Director) propose(s *Strike, parent *chain.Header, announced time.Time, payload []byte) (node.Proposal, error) {
	block, err := s.build(payload)
	if err != nil {
		return node.Proposal{}, err
	}
	server := s.withholding(node.NewServer(s.plan.Scheme, block), announced, d.Cast)
	if s.corrupt != nil {
		if server, err = s.corrupting(server, block); err != nil {
			return node.Proposal{}, err
		}
	}
	if s.delay != nil {
		server = s.delaying(server)
	}
	return node.Proposal{Slot: s.slot, Parent: parent, PayloadLength: len(payload), Root: block.Root(), Server: server}, nil
}

func (d *Director) payload(s *Strike, parent *chain.Header, twin bool) ([]byte, error) {
	p := s.plan
	switch payload := p.Scenario.Payload; {
	case payload.Transfers != nil:
		return d.transfers(s, parent, *payload.Transfers, twin)
	case payload.Random == nil && !twin:
		return p.File, nil
	}
	block := slices.Clone(p.File)
	if block == nil {
		block = p.Bytes(plan.Payloads, s.slot, p.PayloadBytes)
	}
	if twin {
		block[0] ^= 1
	}
	return block, nil
}

func (d *Director) transfers(s *Strike, parent *chain.Header, count int, twin bool) ([]byte, error) {
	height, memo := uint64(1), s.slot
	if parent != nil {
		height = parent.Height() + 1
	}
	if twin {
		memo = ^memo
	}
	switch {
	case s.flaw == "":
		return d.wallet.Payload(d.Chain, height, memo, count), nil
	case s.flaw == transfer.DoubleSpendAcross && parent == nil:
		// A side chain's ledger may have refused all blocks so far.
		return d.wallet.Flawed(d.Chain, height, memo, count, transfer.DoubleSpend, s.random)
	}
	return d.wallet.Flawed(d.Chain, height, memo, count, s.flaw, s.random)
}
