package plan

import (
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/design"
	"github.com/pcmtnet/pcmtnet/internal/schemes"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (p *Plan) askedShape() (scheme.Spec, error) {
	tree := p.Scenario.Tree
	if !tree.Auto {
		return tree.Spec(p.PayloadBytes)
	}
	request := design.Request{Scheme: tree.Scheme, BlockSize: p.PayloadBytes, Rate: tree.Rate}
	if confidence := p.Scenario.Sampling.Confidence; confidence > 0 {
		request.Failure = 1 - confidence
	}
	return design.Choose(request)
}

func (p *Plan) chooseScheme() error {
	asked, err := p.askedShape()
	if err == nil {
		p.Scheme, err = schemes.New(asked)
	}
	if err != nil {
		// A shape's error starts with the key at fault.
		if key, cause, ok := strings.Cut(err.Error(), ": "); ok && !strings.Contains(key, " ") {
			return p.Scenario.Errorf("tree."+key, "%s", cause)
		}
		return p.Scenario.Errorf("tree", "%v", err)
	}
	if note := schemes.Note(asked, p.Scheme.Spec()); note != "" {
		p.Notes = append(p.Notes, note)
	}
	return nil
}
