package plan

import (
	"fmt"
	"math"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Existing is what a network was made with. Its nodes keep to it, although a later release may choose otherwise.
type Existing struct {
	// Shape and Samples are set if they followed from a search for thresholds, which may since prove more or less.
	Shape scheme.Spec
	// Samples is how many a light or oracle node gets, or 0 if that is unknown.
	Samples int
	// Grouped is the shape of a network that has groups.
	Grouped scheme.Spec
}

// answers reports whether the network's shape can stand for the result of a search.
func (e Existing) answers(request design.Request) bool {
	sameCode := e.Shape.Scheme == request.Scheme && e.Shape.Keys == request.Keys
	sameRate := math.Abs(e.Shape.Rate-request.Rate) <= formulas.Dust
	return sameCode && sameRate && e.Shape.Capacity() >= request.BlockSize
}

// madeForOneReply reports whether the network has the shape that releases up to a1d80ee found, whose search knew no groups.
func (p *Plan) madeForOneReply(request design.Request) bool {
	made := p.Setting.Existing.Grouped
	if made.Scheme != request.Scheme {
		return false
	}
	result, err := design.Search(p.Registry.NewScheme, request)
	return err == nil && scheme.Spec(result.Best.Shape) == made
}

// keepExistingCount replaces a count that the plan has worked out.
func (p *Plan) keepExistingCount() {
	existing := p.Setting.Existing
	if existing.Shape != p.Scheme.Spec() || existing.Samples == 0 || existing.Samples == p.Sampling.Count {
		return
	}
	p.Notes = append(p.Notes, fmt.Sprintf("the network keeps the %d samples that it was made with, but the guarantee takes %d", existing.Samples, p.Sampling.Count))
	p.Sampling.Count = existing.Samples
}
