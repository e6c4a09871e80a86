package attacks

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Miscode commits to one wrong variable. Symbol is empty if Position is set.
type Miscode struct {
	Layer    Layer  `default:"base" zero:"base" min:"1" max:"64" doc:"The layer, 1 being the top."`
	Symbol   string `default:"parity" enum:"parity,data,dropped,frozen" doc:"The kind of variable to get wrong."`
	Position *int   `min:"0" max:"2_000_000_000" excludes:"symbol" doc:"The variable's position, from 0: data, then parity, then dropped."`
	Hide     bool   `doc:"Also withhold the bad symbol."`
}

// Doc describes the attack in the schema.
func (Miscode) Doc() string { return "Commit to one wrong variable." }

func (m Miscode) String() string {
	symbol := "a " + m.Symbol + " symbol"
	if m.Position != nil {
		symbol = fmt.Sprintf("position %d", *m.Position)
	}
	if m.Hide {
		symbol = "and hide " + symbol
	}
	return "miscode " + symbol + " of " + m.Layer.phrase()
}

// Apply implements attack.Attack.
func (m Miscode) Apply(e *attack.Effects) error {
	layer, number, err := m.Layer.in(e.Layout())
	if err != nil {
		return err
	}
	position, err := m.position(e.Layout(), number)
	if err != nil {
		return err
	}
	e.Miscode(scheme.Fault{Layer: number, Position: position})
	if m.Hide {
		if position >= layer.N {
			return attack.KeyErrorf("hide", "position %d of layer %d is never sent, so it is hidden already", position, number)
		}
		e.Hide(layer.Offset + position)
	}
	return nil
}

func (m Miscode) position(layout scheme.Layout, layer int) (int, error) {
	name := layout.Spec().Scheme
	var kinds []scheme.Kind
	for _, kind := range effects.Kinds {
		variables := layout.Variables(layer, kind)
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
	switch l := layout.Layers()[layer-1]; {
	case len(kinds) == 0 && l.N > l.K:
		return 0, fmt.Errorf("the scheme %s has no counterpart of miscode, since a wrong symbol does not verify; try withhold or corrupt", name)
	case len(kinds) == 0:
		return 0, fmt.Errorf("the scheme %s has no code on layer %d, so there is nothing to miscode", name, layer)
	case m.Position != nil:
		return 0, attack.KeyErrorf("position", "layer %d has no position %d in any equation; its last is %d",
			layer, *m.Position, l.Variables-1)
	}
	return 0, attack.KeyErrorf("symbol", "the scheme %s has no %s symbols on layer %d; it has %v", name, m.Symbol, layer, kinds)
}

// Check refuses to hide what is never sent.
func (m Miscode) Check(at strictyaml.Scope) {
	if m.Hide && (m.Symbol == "dropped" || m.Symbol == "frozen") {
		at.At("hide").Errorf("a %s symbol is never sent, so it cannot be hidden; leave hide out", m.Symbol)
	}
}
