package plan

import (
	"fmt"
	"math"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (p *Plan) askedShape() (scheme.Spec, error) {
	tree := p.Scenario.Tree
	if p.Scenario.Payload.Shares != "" {
		return p.shapeOfShares()
	}
	if !tree.Auto || tree.Scheme.Format() != nil {
		return tree.Spec(p.PayloadBytes)
	}
	request := design.Request{Scheme: tree.Scheme.Name(), Keys: tree.Scheme.Keys(), BlockSize: p.PayloadBytes, Rate: tree.Rate, Tolerate: p.Scenario.Sampling.Tolerate}
	if existing := p.Setting.Existing; existing.answers(request) {
		return existing.Shape, nil
	}
	request.Decoder = p.Decoder()
	if confidence := p.Scenario.Sampling.Confidence; confidence > 0 {
		request.Failure = 1 - confidence
	}
	if p.WholeGroups() {
		if p.madeForOneReply(request) {
			return p.Setting.Existing.Grouped, nil
		}
		request.Groups = p.searchedGroups()
	}
	result, err := design.Search(p.Registry.NewScheme, request)
	if key, cause := keyed.Split(err); key == "tolerate" {
		err = keyed.Errorf("auto", "with sampling.tolerate, %w", cause)
	}
	return scheme.Spec(result.Best.Shape), err
}

// searchedGroups is what the scenario says of groups and samples, as far as that is known without a shape.
func (p *Plan) searchedGroups() *design.Groups {
	s := p.Scenario
	// Every shape that is searched has more positions than a node keeps groups by default.
	early := &Plan{Scenario: s, Custody: p.custodyFor(math.MaxInt)}
	early.sortKeepers()
	return &design.Groups{
		Count: s.Custody.Groups, Headers: s.Custody.Headers,
		Fewest: early.Keepings[0].Custody.PerNode, Most: p.mostGroupsAsked(),
		OwnSamples: p.PublicDraws(), Samples: s.Sampling.Count, Replacement: s.Sampling.Replacement,
	}
}

// mostGroupsAsked counts also the numbers that no node has, since the groups must suffice for those too.
func (p *Plan) mostGroupsAsked() int {
	most := p.custodyFor(math.MaxInt).PerNode
	for _, class := range p.Scenario.Network.Classes {
		most = max(most, class.Groups)
	}
	return most
}

func (p *Plan) shapeOfShares() (scheme.Spec, error) {
	given := p.Scenario.Tree.Given()
	given.Shares = true
	return p.Scenario.Tree.Scheme.Format().Fit(given, p.PayloadBytes)
}

func (p *Plan) chooseScheme() error {
	asked, err := p.askedShape()
	if p.Asked = asked; err == nil {
		p.Scheme, err = p.Registry.NewScheme(asked)
	}
	if err == nil && p.Registry.Foreign(registry.Schemes, asked.Scheme) && p.Scheme.Spec() != asked {
		err = p.checkRebuilt(p.Scheme.Spec())
	}
	if key, cause := keyed.Split(err); key == "decoder" {
		return p.Scenario.Errorf(key, "%v", cause)
	}
	if err != nil {
		blamed := keyed.Under("tree", err)
		return p.Scenario.Errorf(blamed.Key, "%v", blamed.Err)
	}
	if p.Scenario.Tree.Scheme.Format() != nil {
		asked = p.Scenario.Tree.Given()
	}
	if note := registry.Note(asked, p.Scheme.Spec()); note != "" {
		p.Notes = append(p.Notes, note)
	}
	return nil
}

// checkRebuilt matters since a genesis and a saved scenario hold the shape really used, not the one asked for.
func (p *Plan) checkRebuilt(used scheme.Spec) error {
	again, err := p.Registry.NewScheme(used)
	if err == nil {
		if again.Spec() == used {
			return nil
		}
		err = fmt.Errorf("%+v", again.Spec())
	}
	return p.Registry.Fail(registry.Schemes, used.Scheme, fmt.Errorf("built from its own Spec %+v, it must stay the same, but gives: %w", used, err))
}

// memoize lets the nodes of a run share costly work. It comes after that work is measured.
func (p *Plan) memoize() error {
	if costly, ok := p.Scheme.(scheme.Costly); ok && !p.Setting.Processes {
		p.Scheme = costly.Memoized()
	}
	return nil
}
