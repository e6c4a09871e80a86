package attacks

import (
	"cmp"
	"crypto/sha256"
	"fmt"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// all gives a built-in attack the effects that users are not offered.
func all(e *attack.Effects) *effects.Effects { return (*effects.Effects)(e) }

// needs refuses an attack on nodes that the network does not have.
func needs(e *attack.Effects, role report.Role) error { return all(e).Plan().Lacks(role) }

// needsReach refuses a dishonest node that works only by its links to light nodes, where it cannot find any.
func needsReach(e *attack.Effects) error {
	if p := all(e).Plan(); p.Setting.Processes && !p.Route.Links.Producer {
		return fmt.Errorf("on the route %s, a producer that runs as a process does not know the light nodes to link its nodes to; play it with pcmtnet run", p.Route.Name)
	}
	return nil
}

// needsAudience refuses a key that tells light nodes from full nodes, where only one kind asks the producer.
func needsAudience(e *attack.Effects, key string, a effects.Audience) error {
	if err := all(e).Plan().Unsampled(); err != nil && a != effects.Everyone {
		return &keyed.Error{Key: key, Err: err}
	}
	return nil
}

// after names an audience behind a preposition, unless it is everyone.
func after(preposition string, a effects.Audience) string {
	if a == effects.Everyone {
		return ""
	}
	return fmt.Sprintf(" %s %s nodes", preposition, a)
}

// exactly adds a set to an attack's description, or its digest if it is long.
func exactly(description string, sorted []int) string {
	const mostListed = 8
	if len(sorted) > mostListed {
		digest := sha256.Sum256(fmt.Append(nil, sorted))
		return fmt.Sprintf("%s (set %x)", description, digest[:6])
	}
	return fmt.Sprintf("%s %v", description, sorted)
}

// Layer is a layer's number, 1 being the top, or 0 for the base.
type Layer int

func (l Layer) phrase() string {
	if l == 0 {
		return "the base layer"
	}
	return fmt.Sprintf("layer %d", l)
}

// in finds the layer and its number.
func (l Layer) in(layout scheme.Layout) (scheme.Layer, int, error) {
	layers := layout.Layers()
	number := cmp.Or(int(l), len(layers))
	if number > len(layers) {
		return scheme.Layer{}, 0, attack.KeyErrorf("layer", "this %s tree has no layer %d; its last is %d, the base", layout.Spec().Scheme, number, len(layers))
	}
	return layers[number-1], number, nil
}

// MaxRogues and MaxSybils are the most nodes that the attacks' keys take.
const (
	MaxRogues = 10_000
	MaxSybils = 1_000_000
)

// Rogues is the key of an attack that adds dishonest nodes.
type Rogues struct {
	Nodes int `default:"1" min:"1" max:"10_000" doc:"How many such nodes."`
}

func (r Rogues) describe(name string) string {
	return fmt.Sprintf("%s (%s)", name, words.Plural(r.Nodes, "node"))
}

// amongLightNodes adds nodes that have no work in a network without light nodes.
func (r Rogues) amongLightNodes(e *attack.Effects, kind effects.RogueKind) error {
	all(e).AddRogues(r.Nodes, kind)
	return needs(e, report.LightNode)
}
