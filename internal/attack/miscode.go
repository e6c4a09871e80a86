package attack

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (s *Strike) miscode(m *scenario.Miscode) error {
	layer, number, err := s.layer(m.Layer)
	if err != nil {
		return err
	}
	position, err := s.miscodedPosition(m, number)
	if err != nil {
		return err
	}
	s.fault = &scheme.Fault{Layer: number, Position: position}
	if m.Hide {
		if position >= layer.N {
			return refuse("hide", "position %d of layer %d is never sent, so it is hidden already", position, number)
		}
		s.hide(layer.Offset+position, scenario.Everyone)
	}
	return nil
}

func (s *Strike) miscodedPosition(m *scenario.Miscode, layer int) (int, error) {
	name := s.plan.Scheme.Spec().Scheme
	var kinds []scheme.Kind
	for _, kind := range []scheme.Kind{scheme.Data, scheme.Parity, scheme.Dropped, scheme.Frozen} {
		variables := s.plan.Scheme.Variables(layer, kind)
		switch {
		case len(variables) == 0:
			continue
		case m.Position != nil && slices.Contains(variables, *m.Position):
			return *m.Position, nil
		case m.Position == nil && kind == scheme.Kind(m.Symbol):
			return variables[0], nil
		}
		kinds = append(kinds, kind)
	}
	switch {
	case len(kinds) == 0:
		return 0, refuse("", "the scheme %s has no code on layer %d, so there is nothing to miscode", name, layer)
	case m.Position != nil:
		return 0, refuse("position", "layer %d has no position %d in any equation; its last is %d",
			layer, *m.Position, s.plan.Scheme.Layers()[layer-1].Variables-1)
	}
	return 0, refuse("symbol", "the scheme %s has no %s symbols on layer %d; it has %v", name, m.Symbol, layer, kinds)
}

func (s *Strike) build(payload []byte) (scheme.Block, error) {
	if s.fault != nil {
		return s.plan.Scheme.BuildMiscoded(payload, *s.fault)
	}
	return s.plan.Scheme.Build(payload)
}
