package attacks

import (
	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/report"
)

// ThinDispersal sends shares to no more nodes than a certificate takes.
type ThinDispersal struct{}

// Doc describes the attack in the schema.
func (ThinDispersal) Doc() string {
	return "Disperse to just enough oracle nodes, choosing the honest ones that together hold the least."
}

// Apply implements attack.Attack.
func (ThinDispersal) Apply(e *attack.Effects) error {
	all(e).DisperseThinly()
	return needs(e, report.OracleNode)
}
