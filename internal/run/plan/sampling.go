package plan

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Unproven stands in the note on a threshold that is not exact, in every release.
const Unproven = "is only an upper bound"

func (p *Plan) chooseSampling() (err error) {
	if p.SideChain() {
		return p.chooseShare()
	}
	asked := p.Scenario.Sampling
	p.Sampling.Plan = sampling.Plan{Positions: scheme.Base(p.Scheme).N, Count: asked.Count, Replacement: asked.Replacement}
	p.Sampling.Tolerate = asked.Tolerate
	count := p.countDraws
	if p.PublicDraws() {
		count = p.countGroups
	}
	if err := count(); err != nil {
		return err
	}
	if p.Strategy, err = p.Registry.NewStrategy(asked.Strategy, p.Sampling.Plan, p.Custody); err != nil {
		return p.Scenario.Errorf("sampling.strategy", "%v", err)
	}
	p.warnOfUnkeptGroups()
	return nil
}

func (p *Plan) countDraws() (err error) {
	asked := p.Scenario.Sampling
	floor, exact := scheme.Floor(p.Scheme)
	key, caveat := "sampling.count", "a smaller stopping set may exist, which samples would notice less often"
	if asked.Count == 0 {
		key = "sampling.confidence"
		p.Sampling.Count, err = sampling.SamplesTolerating(p.Sampling.Positions, floor, asked.Tolerate, 1-asked.Confidence, asked.Replacement)
		caveat = fmt.Sprintf("%d samples do not guarantee the confidence", p.Sampling.Count)
	}
	if !exact {
		p.Notes = append(p.Notes, fmt.Sprintf("the threshold of %s %s, so %s", p.Scheme.Spec().Scheme, Unproven, caveat))
	}
	if err == nil {
		err = p.Sampling.Validate()
	}
	if err != nil {
		blamed, cause := keyed.Split(err)
		if blamed == "tolerate" {
			key = "sampling.tolerate"
		}
		return p.Scenario.Errorf(key, "%v", cause)
	}
	if asked.Tolerate >= floor {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"sampling.tolerate is not below the %d positions that an attack needs to refuse, so nobody may notice one", floor))
	}
	if asked.Count == 0 && asked.Strategy.Custom() != "" {
		p.Notes = append(p.Notes, fmt.Sprintf("%d samples give the confidence if drawn uniformly; the strategy %s may need others", p.Sampling.Count, asked.Strategy.Name()))
	}
	if name := asked.Strategy.Name(); p.Registry.Foreign(registry.Strategies, name) {
		p.Notes = append(p.Notes, fmt.Sprintf("the default attack may not be the worst for the strategy %s: "+
			"withhold, also with the pattern targeted, picks its set against uniform draws, so another set may fool more nodes", name))
	}
	return nil
}

// countGroups is countDraws for nodes that take their own groups.
func (p *Plan) countGroups() (err error) {
	if p.Sampling, err = p.Custody.Draw(p.Sampling.Positions, p.Sampling.Tolerate); err != nil {
		_, cause := keyed.Split(err)
		return p.Scenario.Errorf("sampling.tolerate", "%v", cause)
	}
	if asked := p.Scenario.Sampling; asked.Count > 0 || asked.Replacement {
		p.Notes = append(p.Notes, fmt.Sprintf("the strategy custody takes a node's %d groups, about %d samples, whatever sampling.count and sampling.replacement say",
			p.Custody.PerNode, p.Sampling.Count))
	}
	return nil
}
