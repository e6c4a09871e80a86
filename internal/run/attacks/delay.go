package attacks

import (
	"time"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

// Delay answers slowly.
//
// An answer that takes more than twice the timeout never comes. Rejecting a block that nobody got in time is no
// false alarm.
type Delay struct {
	By time.Duration    `is:"required" max:"1000h" doc:"How long each answer is held back."`
	To effects.Audience `default:"everyone" enum:"everyone,light,full" doc:"Who has to wait."`
}

// Doc describes the attack in the schema.
func (Delay) Doc() string { return "Answer slowly." }

func (d Delay) String() string {
	return "delay answers" + after("to", d.To) + " by " + units.FormatDuration(d.By)
}

// Apply implements attack.Attack.
func (d Delay) Apply(e *attack.Effects) error {
	all(e).Delay(d.To, d.By)
	return needsAudience(e, "to", d.To)
}
