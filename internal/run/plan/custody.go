package plan

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"fmt"
	"sync"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// chooseCustody settles the groups. Every plan has some, since attacks can name them on any route.
func (p *Plan) chooseCustody() error {
	asked, positions := p.Scenario.Custody, scheme.Base(p.Scheme).N
	p.Custody = p.custodyFor(positions)
	p.Targeted = p.targeting()
	p.Learned = sync.OnceValue(func() []int { return p.Learn(context.Background(), 1) })
	switch {
	case p.Custody.Groups > positions:
		return p.Scenario.Errorf("custody.groups", "%d are more than the %d symbols of the base layer, so some would be empty", asked.Groups, positions)
	case p.Custody.PerNode > p.Custody.Groups:
		return p.Scenario.Errorf("custody.per_node", "%d is more than the %d groups; lower it, or raise groups", asked.PerNode, p.Custody.Groups)
	}
	return nil
}

// custodyFor fills in what the scenario leaves open, for a base layer of so many positions.
func (p *Plan) custodyFor(positions int) sampling.Custody {
	asked := p.Scenario.Custody
	usual := sampling.DefaultCustody(positions)
	groups := cmp.Or(asked.Groups, usual.Groups)
	return sampling.Custody{Groups: groups, PerNode: cmp.Or(asked.PerNode, min(usual.PerNode, groups))}
}

// PublicDraws reports whether light nodes sample their own groups.
func (p *Plan) PublicDraws() bool { return p.Scenario.Sampling.Strategy.Name() == registry.Custody }

// HasGroups reports whether light nodes keep groups, or sample them.
func (p *Plan) HasGroups() bool { return p.Route.Links.Keepers > 0 || p.PublicDraws() }

// genesisCustody is nil where no node needs to know of groups.
func (p *Plan) genesisCustody() *chain.Custody {
	if !p.HasGroups() {
		return nil
	}
	asked := p.Scenario.Custody
	return &chain.Custody{Groups: p.Custody.Groups, PerNode: p.Custody.PerNode, Copies: cmp.Or(asked.Copies, scenario.DefaultCopies), Headers: asked.Headers}
}

// KeyIndex gives the index of a node's Key in a run. Those of dishonest nodes come after all light nodes'.
func (p *Plan) KeyIndex(role report.Role, number int) uint64 {
	for _, earlier := range []report.Role{report.Producer, report.FullNode, report.Ledger, report.OracleNode} {
		if earlier == role {
			break
		}
		number += p.Nodes(earlier)
	}
	return uint64(number)
}

// LightID is the SHA-256 of the peer id that a light node has in a run, on every engine.
func (p *Plan) LightID(number int) [sha256.Size]byte {
	id, _ := peerid.Of(p.Key(p.KeyIndex(report.LightNode, number)).Public().(ed25519.PublicKey)) // any key of this length has one
	return peerid.NodeID(id)
}

// BytesPerID of hashing take as long as deriving one LightID.
const BytesPerID = 16 << 10

// warnOfUnkeptGroups says so if some group has no light node to keep or sample it.
func (p *Plan) warnOfUnkeptGroups() {
	if !p.HasGroups() || p.Setting.Processes {
		return
	}
	kept := map[int]bool{}
	for number := 0; number < p.Scenario.Nodes.Light && len(kept) < p.Custody.Groups; number++ {
		for _, group := range p.GroupsOf(number) {
			kept[group] = true
		}
	}
	if unkept := p.Custody.Groups - len(kept); unkept > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"no light node keeps %d of the %d groups, so only full nodes have those; "+
			"raise nodes.light or custody.per_node, or lower custody.groups", unkept, p.Custody.Groups))
	}
}
