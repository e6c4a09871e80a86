package plan

import "github.com/pcmtnet/pcmtnet/scheme"

func (p *Plan) askedShape() (scheme.Spec, error) {
	return p.Scenario.Tree.Spec(p.PayloadBytes)
}
