package scenario

import (
	"fmt"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// Oracle makes the network a side chain, with a committee in place of light nodes.
type Oracle struct {
	Nodes   int     `default:"400" min:"1" max:"10_000" doc:"Oracle nodes."`
	Beta    float64 `default:"0.49" min:"0" max:"1" doc:"The share of them that may be corrupt, below 1/2."`
	Gamma   float64 `above:"0" max:"1" doc:"Any such share of them must hold enough to decode. At most 1 - 2 × beta, which is the default."`
	Failure float64 `default:"1e-8" above:"0" below:"1" doc:"The odds that some such share does not."`
	Symbols int     `min:"1" max:"10_000_000" doc:"Symbols per node and block. By default, the fewest that keep to those odds."`
}

// Check fills in gamma, and refuses a committee that cannot keep its promise.
func (o *Oracle) Check(at strictyaml.Scope) {
	most := math.Round((1-2*o.Beta)/formulas.Dust) * formulas.Dust
	if o.Gamma == 0 {
		o.Gamma = most
	}
	switch {
	case o.Beta >= 0.5:
		at.At("beta").Errorf("%g leaves the honest nodes no majority; use less than 1/2", o.Beta)
	case o.Gamma > most+formulas.Dust:
		at.At("gamma").Errorf("honest nodes could not cast gamma + beta of the votes; at beta %g use at most 1 - 2 × beta = %.6g", o.Beta, most)
	case o.Gamma*float64(o.Nodes) < 1-formulas.Dust:
		at.At("nodes").Errorf("%d are too few, since gamma %.6g of them is less than one node; use at least %.0f, or a lower beta and a larger gamma",
			o.Nodes, o.Gamma, math.Ceil(1/o.Gamma-formulas.Dust))
	}
}

// Quorum is the votes that make a certificate: a share gamma + beta.
func (o *Oracle) Quorum() int { return formulas.RoundUp((o.Gamma + o.Beta) * float64(o.Nodes)) }

// Tolerated is the most corrupt nodes within beta.
func (o *Oracle) Tolerated() int { return int(o.Beta*float64(o.Nodes) + formulas.Dust) }

// checkOracle refuses keys that would have no effect, with an oracle or without.
func (s *Scenario) checkOracle(at strictyaml.Scope) {
	const noLightNodes = "a side chain has oracle nodes in place of light nodes; leave out this key, or oracle"
	idle, why := []string{"network.oracle"}, "there is no oracle; add an oracle section, or leave this key out"
	perPhase, perExpect := []string(nil), []string{"oracle"}
	if s.Oracle != nil {
		if s.Nodes.Light > 0 && s.Written("nodes.light") {
			at.At("nodes.light").Errorf(noLightNodes)
		}
		s.Nodes.Light = 0
		idle, why, perPhase = []string{"network.light", "sampling.strategy", "sampling.tolerate", "route", "custody", "gossip", "chain.follow", "chain.retry", "network.topology.group_links", "network.topology.peers"}, noLightNodes, []string{"join.light"}
		perExpect = []string{"detection_rate", "miss", figures.Reasons.Section}
		for _, count := range figures.Counts(figures.Light) {
			perExpect = append(perExpect, count.Name)
		}
	} else if s.Nodes.Light == 0 {
		at.At("nodes.light").Errorf("must be at least 1, unless there is an oracle")
	}
	perExpect = append(perExpect, untimedKeys(s.Oracle != nil)...)
	for i := range s.Phases {
		for _, key := range perPhase {
			idle = append(idle, fmt.Sprintf("phases[%d].%s", i, key))
		}
		for _, key := range perExpect {
			idle = append(idle, fmt.Sprintf("phases[%d].expect.%s", i, key), fmt.Sprintf("phases[%d].expect.honest.%s", i, key))
		}
		for j, event := range s.Phases[i].Events {
			s.checkOracleEvent(at.At("phases").Item(i).At("events").Item(j), event)
		}
	}
	for _, key := range idle {
		if s.Written(key) {
			at.At(key).Errorf("%s", why)
		}
	}
}

func (s *Scenario) checkOracleEvent(at strictyaml.Scope, e Event) {
	if s.Oracle != nil && e.Churn != nil {
		at.At("churn").Errorf("a side chain has no light nodes; crash oracle nodes instead")
	}
	nodes := 0
	if s.Oracle != nil {
		nodes = s.Oracle.Nodes
	}
	if group := e.Group(); group != nil && len(group.Oracle) > 0 && slices.Max(group.Oracle) >= nodes {
		at.At(e.Name()).At("oracle").Errorf("reaches oracle node %d, but there are %d, numbered from 0", slices.Max(group.Oracle), nodes)
	}
}
