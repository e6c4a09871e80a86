package engine

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// sharesBlock tells apart the blocks that one file of shares can become.
type sharesBlock struct {
	fault scheme.Fault
	twin  bool
}

// commitments is where the model touches bytes: shares are given for their real commitments, and are the same in every slot.
func (m *modelRun) commitments(struck *effects.Effects) ([]string, error) {
	if !m.Plan.Scheme.Spec().Shares {
		return nil, nil
	}
	own, err := m.commitOnce(struck, false)
	if _, equivocates := struck.Equivocates(); err != nil || !equivocates {
		return own, err
	}
	twin, err := m.commitOnce(struck, true)
	return slices.Concat(own, twin), err
}

func (m *modelRun) commitOnce(struck *effects.Effects, twin bool) ([]string, error) {
	p, key := m.Plan, sharesBlock{struck.Fault(), twin}
	if known, ok := m.committed[key]; ok {
		return known, nil
	}
	payload, err := p.Opaque(struck.Slot())
	if err != nil {
		return nil, err
	}
	if twin {
		payload = p.Twin(payload)
	}
	block, err := struck.Build(payload)
	if err != nil {
		return nil, err
	}
	m.committed[key] = p.Commitments(block.Root())
	return m.committed[key], nil
}
