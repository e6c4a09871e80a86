package scenario

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/catch"
)

// Attack is one entry of a phase's attacks: one of the registry's, with its keys.
type Attack struct{ registry.Choice }

// The keys of an attack may have these methods, and those of a strictyaml.Checker and a fmt.Stringer.
type (
	// Fitted has rules that reach into the rest of the scenario.
	Fitted interface {
		CheckAgainst(at strictyaml.Scope, payload Payload, nodes Nodes)
	}
	// Repeatable may stand in a phase more than once.
	Repeatable interface{ Repeatable() }
	// Extender aims the phase's other attacks at its first block alone.
	Extender interface{ ExtendsFirstBlock() }
	// Exact can tell itself from all others of its kind, where its String does not.
	Exact interface{ Exactly() string }
)

const longestDescription = 200

// String says in a few words what the attack does. One that does not say so itself is known by its name and keys.
func (a Attack) String() string {
	name, keys := a.Chosen()
	var text string
	if described, ok := keys.(fmt.Stringer); ok {
		_ = catch.Panic(func() { text = described.String() }) // the name will do
	}
	if text == "" {
		text = strings.TrimSpace(strings.ReplaceAll(name, "_", " ") + " " + a.Keys())
	}
	return fmt.Sprintf("%.*s", longestDescription, plainText(text, ' '))
}

// Exactly is String, with whatever it takes to tell the attack from all others.
func (a Attack) Exactly(r *registry.Registry) string {
	name, keys := a.Chosen()
	if r.Foreign(registry.Attacks, name) {
		text := a.Keys()
		if len(text) > longestDescription {
			return fmt.Sprintf("%s (keys %.6x)", name, sha256.Sum256([]byte(text)))
		}
		return strings.TrimSpace(name + " " + text)
	}
	if exact, ok := keys.(Exact); ok {
		return exact.Exactly()
	}
	return a.String()
}

// attackList is the attacks that strike together.
type attackList []Attack

// Check refuses attacks that cannot combine.
func (list attackList) Check(at strictyaml.Scope) {
	seen := map[string]bool{}
	for i, attack := range list {
		name, keys := attack.Chosen()
		if _, repeats := keys.(Repeatable); seen[name] && !repeats {
			at.Item(i).At(name).Errorf("is listed twice, and only withhold combines with itself; keep one, or give each its own phase")
		}
		seen[name] = true
	}
}
