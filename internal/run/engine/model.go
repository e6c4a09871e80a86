package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// model has the real code design, peeling and draws, and no bytes, links or time.
type model struct{}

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
	refuse := func(key, what string) { errs = append(errs, unmodelled(p, key, what)) }
	for _, link := range links(s) {
		if link.limited {
			refuse(link.key, "bandwidth")
		}
	}
	if len(errs) == 0 && !p.Roomy() {
		refuse("timing", "timing so tight that messages may miss their deadlines")
	}
	if p.Route.FullLinks() == 0 {
		refuse("network.topology.full_links", "light nodes without a full node")
	}
	for i, struck := range phaseEffects(p) {
		phase, key := s.Phases[i], fmt.Sprintf("phases[%d]", i)
		for j, event := range phase.Events {
			refuse(fmt.Sprintf("%s.events[%d]", key, j), event.Name())
		}
		errs = append(errs, checkModelled(p, i, struck, struck.Exposure()))
		if phase.Expect.Has("peers_dropped") {
			refuse(key+".expect.peers_dropped", "peers")
		}
	}
	if p.LightNodes() > weighedNodes {
		p.Notes = append(p.Notes, fmt.Sprintf("the model estimates download_bytes from up to %d light nodes for each number of samples refused", weighedNodes))
	}
	return errors.Join(errs...)
}

func unmodelled(p *plan.Plan, key, what string) error {
	return p.Scenario.Errorf(key, "the model engine cannot model %s; use --engine sim", what)
}

// checkModelled refuses effects on a block of a phase in which time or links play a part.
func checkModelled(p *plan.Plan, index int, struck *effects.Effects, exposure effects.Exposure) error {
	var errs []error
	phase := &p.Scenario.Phases[index]
	refuse := func(key, what string) {
		errs = append(errs, unmodelled(p, fmt.Sprintf("phases[%d].%s", index, key), what))
	}
	// Which samples reach full nodes, and when, then decides the verdicts.
	forwarded := exposure.Recoverable || struck.MayNeedForwarding()
	if j, does := struck.Equivocates(); does && forwarded {
		refuse(fmt.Sprintf("attacks[%d]", j), "equivocate while full nodes depend on light nodes' samples")
	}
	for _, j := range struck.Live() {
		refuse(fmt.Sprintf("attacks[%d]", j), phase.Attacks[j].Name())
	}
	if phase.Join.Light > 0 && (forwarded || p.History < phase.Blocks) {
		refuse("join", "join while full nodes depend on light nodes' samples, or with a history shorter than the phase")
	}
	return errors.Join(errs...)
}

func (model) needs(p *plan.Plan) Needs {
	const process, perSymbol = 32e6, 200
	return Needs{Memory: process + perSymbol*int64(scheme.Symbols(p.Scheme)) + choosingMemory(p) + sha256.Size*int64(identified(p))}
}

func (model) play(ctx context.Context, r *Run) error {
	p := r.Plan
	nodes, parentLost, ids := p.Scenario.Nodes.Light, false, lightNodeIDs(ctx, p)
	tallyOf := (*modelBlock).tallyDirect
	if _, ok := p.Route.(plan.SideChain); ok {
		tallyOf = (*modelBlock).tallySideChain
	}
	for index := range uint64(p.Blocks()) {
		block := p.Block(index)
		if block.Index == 0 {
			nodes += block.Phase.Join.Light
		}
		struck, err := attacks.Apply(p, index+1, block.Attacks())
		if err != nil {
			return fmt.Errorf("slot %d: %w", index+1, err)
		}
		truth := struck.Truth(block)
		b := &modelBlock{
			ctx: ctx, plan: p, slot: truth.Slot, nodes: nodes, joiners: block.Phase.Join.Light,
			effects: struck, exposure: struck.Exposure(), parentLost: parentLost, ids: ids,
		}
		// A user's attack may do on this block what it did not when the scenario was checked.
		if err := checkModelled(p, block.PhaseIndex, struck, b.exposure); err != nil {
			return err
		}
		tally := tallyOf(b)
		if err := cmp.Or(p.Registry.Failure(), ctx.Err()); err != nil {
			return err
		}
		if !struck.DeadEnd() {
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
	effects        *effects.Effects
	exposure       effects.Exposure
	// parentLost says that its transfers cite a block that full nodes could not rebuild from a side chain's shares.
	parentLost bool
	// ids are those of the light nodes, unless they draw uniformly.
	ids [][sha256.Size]byte
}

func (b *modelBlock) tallyDirect() collector.Tally {
	nodes := int64(b.nodes)
	sampled := b.sample()
	end := b.exposure.Alone
	if end.State == scheme.Stalled {
		end = b.withForwarded(sampled)
	}

	tally := collector.Tally{Plans: map[sampling.Plan]int64{b.plan.Sampling: nodes}, Draws: sampled.draws, Strategy: b.plan.Scenario.Sampling.Strategy.Custom()}
	var reason node.Reason
	switch tally.Full, reason = b.fullNodes(end); {
	case reason != "":
		tally.Reject(reason, nodes)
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
	return b.effects.Peel(served)
}

// fullNodes gives the verdicts of the full nodes, which pool their symbols, and what they prove.
func (b *modelBlock) fullNodes(end scheme.Outcome) (full report.Full, proven node.Reason) {
	nodes := int64(b.plan.Scenario.Nodes.Full)
	if proven = b.effects.Proven(end); b.parentLost {
		proven = b.effects.ProvenWithoutParent(end)
	}
	switch {
	case proven != "":
		full.Fraud = nodes
	case end.State == scheme.Decoded && b.parentLost:
		full.Unchecked = nodes
	case end.State == scheme.Decoded:
		full.Decoded = nodes
	default:
		full.Stalled, full.StalledOn = nodes, map[int]int64{end.Layer: nodes}
	}
	return full, proven
}
