package attacks

import (
	"cmp"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// Disclose answers some light nodes in full, whatever is withheld from the rest.
//
// In a run they are the nodes with the lowest numbers, and in a testnet the first to ask. If requests are
// unlinkable, the producer answers as many as those nodes would send.
type Disclose struct {
	To       *int `is:"oneof" min:"0" max:"100_000_000" doc:"Answer the first so many light nodes."`
	Adaptive bool `is:"oneof" doc:"Answer every light node for as long as the block stays undecodable."`
}

// Doc describes the attack in the schema.
func (Disclose) Doc() string {
	return "Answer some light nodes in full, whatever is withheld from the rest."
}

func (d Disclose) String() string {
	if d.To == nil {
		return "disclose adaptively"
	}
	return "disclose to " + words.Plural(*d.To, "light node")
}

// Apply implements attack.Attack.
func (d Disclose) Apply(e *attack.Effects) error {
	all(e).Disclose(effects.Disclose{To: *cmp.Or(d.To, new(int)), Adaptive: d.To == nil})
	return all(e).Plan().Unsampled()
}

// CheckAgainst implements scenario.Fitted.
func (d Disclose) CheckAgainst(at strictyaml.Scope, _ scenario.Payload, nodes scenario.Nodes) {
	if d.To != nil && *d.To > nodes.Light {
		at.At("to").Errorf("%d is more than the %d light nodes; lower it, or raise nodes.light", *d.To, nodes.Light)
	}
}
