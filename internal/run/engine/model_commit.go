package engine

import (
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// sharesBlock tells apart the blocks that one file of shares can become.
type sharesBlock struct {
	fault scheme.Fault
	twin  bool
}

// commitments is where the model touches bytes: shares are given for their real commitments, and are the same in every slot.
func (m *modelRun) commitments(struck *effects.Effects) (all []string, err error) {
	p := m.Plan
	if !p.Scheme.Spec().Shares {
		return nil, nil
	}
	payload, err := p.Opaque(struck.Slot())
	if err != nil {
		return nil, err
	}
	_, equivocates := struck.Equivocates()
	for key := (sharesBlock{fault: struck.Fault()}); ; key.twin, payload = true, p.Twin(payload) {
		if m.committed[key] == nil {
			block, err := struck.Build(payload)
			if err != nil {
				return nil, err
			}
			m.committed[key] = p.Commitments(block.Root())
		}
		if all = append(all, m.committed[key]...); key.twin == equivocates {
			return all, nil
		}
	}
}
