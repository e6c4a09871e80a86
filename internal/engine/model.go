package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/attack"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// model has the real code design, peeling and draws, and no bytes, links or time.
type model struct{}

// modelled lists the attacks in which neither time nor links play a part.
var modelled = []string{
	"withhold", "miscode", "invalid_transfer", "disclose", "corrupt", "equivocate", "corrupt_oracle", "thin_dispersal", "forge_votes",
}

func (model) name() string { return "model" }

func (model) setting(o Options) (plan.Setting, error) {
	if o.Clock != "" || o.Watched || o.Loop {
		return plan.Setting{}, errors.New("the model engine has no clock, and nothing to watch; use --engine sim")
	}
	return plan.Setting{ShapedLinks: true}, nil
}

func (model) check(p *plan.Plan) error {
	s := p.Scenario
	var errs []error
	refuse := func(key, what string) {
		errs = append(errs, s.Errorf(key, "the model engine cannot model %s; use --engine sim", what))
	}
	for _, link := range links(s) {
		if link.limited {
			refuse(link.key, "bandwidth")
		}
	}
	if len(errs) == 0 && !p.Roomy() {
		refuse("timing", "timing so tight that messages may miss their deadlines")
	}
	if p.FullLinks() == 0 {
		refuse("network.topology.full_links", "light nodes without a full node")
	}
	for i, strike := range strikes(p) {
		phase, key := s.Phases[i], fmt.Sprintf("phases[%d]", i)
		for j, event := range phase.Events {
			refuse(fmt.Sprintf("%s.events[%d]", key, j), event.Name())
		}
		// Which samples reach full nodes, and when, then decides the verdicts.
		forwarded := strike.Exposure().Recoverable || slices.ContainsFunc(phase.Attacks, mayNeedForwarding)
		for j, a := range phase.Attacks {
			key := fmt.Sprintf("%s.attacks[%d]", key, j)
			switch {
			case a.Equivocate != nil && forwarded:
				refuse(key, "equivocate while full nodes depend on light nodes' samples")
			case !slices.Contains(modelled, a.Name()):
				refuse(key, a.Name())
			}
		}
		if phase.Join.Light > 0 && (forwarded || p.History < phase.Blocks) {
			refuse(key+".join", "join while full nodes depend on light nodes' samples, or with a history shorter than the phase")
		}
		if phase.Expect.PeersDropped != nil {
			refuse(key+".expect.peers_dropped", "peers")
		}
	}
	if p.LightNodes() > weighedNodes {
		p.Notes = append(p.Notes, fmt.Sprintf("the model estimates download_bytes from up to %d light nodes for each number of samples refused", weighedNodes))
	}
	return errors.Join(errs...)
}

func mayNeedForwarding(a scenario.Attack) bool {
	return a.Disclose != nil || a.Withhold != nil && a.Withhold.From == scenario.FullNodes
}

func (model) needs(p *plan.Plan) Needs {
	const process, perSymbol = 32e6, 200
	return Needs{Memory: process + perSymbol*int64(scheme.Symbols(p.Scheme)) + choosingMemory(p)}
}

func (model) play(ctx context.Context, r *Run) error {
	p := r.Plan
	nodes, parentLost := p.Scenario.Nodes.Light, false
	for index := range uint64(p.Blocks()) {
		turn := p.Turn(index)
		if turn.Block == 0 {
			nodes += turn.Phase.Join.Light
		}
		strike, err := attack.Plan(p, index+1, turn.Attacks())
		if err != nil {
			return err
		}
		truth := strike.Truth(turn)
		b := &modelBlock{
			ctx: ctx, plan: p, slot: truth.Slot, nodes: nodes, joiners: turn.Phase.Join.Light,
			strike: strike, exposure: strike.Exposure(), parentLost: parentLost,
		}
		tally := b.tally()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if !strike.DeadEnd() {
			parentLost = tally.Full.Stalled > 0 && p.Scenario.Payload.Transfers != nil
		}
		r.reveal(truth)
		r.Collector.AddTally(truth, tally)
	}
	return nil
}

// modelBlock is one block of the model.
type modelBlock struct {
	ctx  context.Context
	plan *plan.Plan
	slot uint64
	// joiners are the last of the nodes, and come after the full nodes' verdicts.
	nodes, joiners int
	strike         *attack.Strike
	exposure       attack.Exposure
	// parentLost says that its transfers cite a block that full nodes could not rebuild from a side chain's shares.
	parentLost bool
}

func (b *modelBlock) tally() measure.Tally {
	if b.plan.Scenario.Oracle != nil {
		return b.tallyOracle()
	}
	nodes := int64(b.nodes)
	sampled := b.sample()
	end := b.exposure.Alone
	if end.State == scheme.Stalled {
		end = b.withForwarded(sampled)
	}

	tally := measure.Tally{Plans: map[sampling.Plan]int64{b.plan.Sampling: nodes}, Draws: sampled.draws}
	var reason node.Reason
	switch tally.Full, reason = b.fullNodes(end); {
	case reason != "":
		tally.Reasons.Add(reason, nodes)
	case end.State == scheme.Decoded:
		tally.Accepted = nodes
	default:
		tally.Accepted, tally.Reasons.Withheld = nodes-sampled.short, sampled.short
	}
	tally.Bytes, tally.Downloads = b.weigh(sampled.strata, tally.Full.Decoded > 0), nodes
	return tally
}

// withForwarded says how far full nodes get with light nodes' samples. Those may move a stall to a lower layer, even where they cannot end it.
func (b *modelBlock) withForwarded(sampled *sampled) scheme.Outcome {
	served, helped := make([]bool, len(b.exposure.RefusedFull)), false
	for symbol, refused := range b.exposure.RefusedFull {
		forwarded := refused && symbol < len(sampled.served) && sampled.served[symbol] && sampled.draws[symbol] < b.nodes-b.joiners
		served[symbol], helped = !refused || forwarded, helped || forwarded
	}
	if !helped {
		return b.exposure.Alone
	}
	return b.strike.Peel(served)
}

// fullNodes gives the verdicts of the full nodes, which pool their symbols, and what they prove.
func (b *modelBlock) fullNodes(end scheme.Outcome) (full measure.Full, proven node.Reason) {
	nodes := int64(b.plan.Scenario.Nodes.Full)
	if proven = b.strike.Proven(end); b.parentLost {
		proven = b.strike.ProvenWithoutParent(end)
	}
	switch {
	case proven != "":
		full.Fraud = nodes
	case end.State == scheme.Decoded && b.parentLost:
		full.Unchecked = nodes
	case end.State == scheme.Decoded:
		full.Decoded = nodes
	default:
		full.Stall(end.Layer, nodes)
	}
	return full, proven
}
