package attacks

import (
	"time"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/report"
)

// Release stops withholding some time after the header went out.
type Release struct {
	After time.Duration `above:"0" max:"1000h" doc:"Time from the header to the release. By default, just past the light nodes' deadline."`
}

// Doc describes the attack in the schema.
func (Release) Doc() string { return "Stop withholding after a time." }

func (r Release) String() string {
	if r.After == 0 {
		return "release after the deadline"
	}
	return "release after " + units.FormatDuration(r.After)
}

// Apply implements attack.Attack.
func (r Release) Apply(e *attack.Effects) error {
	all(e).Release(r.After)
	return needs(e, report.LightNode)
}
