package engine

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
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
	// Nothing tells it what a user's route has light nodes download.
	if p.Registry.Foreign(registry.Routes, p.Route.Name) {
		return unmodelled(p, "route", "the route "+p.Route.Name)
	}
	var errs []error
	refuse := func(key, what string) { errs = append(errs, unmodelled(p, key, what)) }
	for _, link := range links(s) {
		if link.limit != "" {
			refuse(link.key, link.limit)
		}
	}
	if len(errs) == 0 && !p.Roomy() {
		refuse("timing", "timing so tight that messages may miss their deadlines")
	}
	if p.TunedGossip() {
		refuse("gossip", "settings of gossip")
	}
	if p.Flat() {
		refuse("network.topology.peers", "a network without hubs")
	}
	if p.Forgetful() {
		refuse("chain.depth", "a branch that is longer than nodes remember")
	}
	if p.FullLinks() == 0 {
		refuse("network.topology.full_links", "light nodes without a full node")
	}
	for i, struck := range phaseEffects(p) {
		phase, key := s.Phases[i], fmt.Sprintf("phases[%d]", i)
		for j, event := range phase.Events {
			refuse(fmt.Sprintf("%s.events[%d]", key, j), event.Name())
		}
		errs = append(errs, checkModelled(p, i, struck))
		if phase.Expect.Has("peers_dropped") {
			refuse(key+".expect.peers_dropped", "peers")
		}
		for _, expected := range phase.Expect.Times() {
			refuse(key+".expect."+expected.Key, "times")
		}
	}
	if p.LightNodes() > weighedNodes {
		p.Notes = append(p.Notes, fmt.Sprintf("the model estimates download_bytes from up to %d light nodes for each number of samples refused", weighedNodes))
	}
	if p.AsksEarly() {
		p.Notes = append(p.Notes, "timing.ask_after is so short that real nodes get some samples twice, which the model's download_bytes leaves out")
	}
	return errors.Join(errs...)
}

func unmodelled(p *plan.Plan, key, what string) error {
	return p.Scenario.Errorf(key, "the model engine cannot model %s; use --engine sim", what)
}

// checkModelled refuses effects on a block of a phase in which time or links play a part.
func checkModelled(p *plan.Plan, index int, struck *effects.Effects) error {
	var errs []error
	phase := &p.Scenario.Phases[index]
	refuse := func(key, what string) {
		errs = append(errs, unmodelled(p, fmt.Sprintf("phases[%d].%s", index, key), what))
	}
	// Which samples reach full nodes, and when, then decides the verdicts.
	forwarded := func() bool { return struck.MayNeedForwarding() || struck.Exposure().Recoverable }
	if j, does := struck.Equivocates(); does && forwarded() {
		refuse(fmt.Sprintf("attacks[%d]", j), "equivocate while full nodes depend on light nodes' samples")
	}
	if struck.Adapts() && p.Timing.Retry > 0 {
		refuse("attacks", "chain.retry against a producer whose answers depend on earlier requests")
	}
	for _, j := range struck.Live() {
		refuse(fmt.Sprintf("attacks[%d]", j), phase.Attacks[j].Name())
	}
	if phase.Join.Light > 0 && (forwarded() || p.History < phase.Blocks) {
		refuse("join", "join while full nodes depend on light nodes' samples, or with a history shorter than the phase")
	}
	return errors.Join(errs...)
}

func (model) needs(p *plan.Plan) Needs {
	const process = 32e6
	needs := Needs{Memory: process + modelBlockMemory(p) + sha256.Size*int64(identified(p))}
	if p.Scheme.Spec().Shares {
		needs.Memory += 2 * int64(blockMemory(p))
	}
	return needs
}

func modelBlockMemory(p *plan.Plan) int64 {
	const perSymbol = 200
	return perSymbol*int64(scheme.Symbols(p.Scheme)) + choosingMemory(p)
}

func (model) work(p *plan.Plan) work { return modelWork(p) }

// modelBlock is one block of the model.
type modelBlock struct {
	ctx  context.Context
	plan *plan.Plan
	slot uint64
	// joiners are the last of the nodes, and come after the full nodes' verdicts.
	nodes, joiners int
	effects        *effects.Effects
	exposure       effects.Exposure
	// parent is the block that it builds on, if any.
	parent *modelResult
	// undecoded is set with the tally, if full nodes lack the block.
	undecoded bool
	// ids are those of the light nodes, unless they draw uniformly.
	ids [][sha256.Size]byte
	// placed says that the report tells regions or classes apart.
	placed bool
	// work is the run's, and told is how many of its steps this block has taken.
	work *stage
	told atomic.Int64
}

// advance tells that a further share of the block is done.
func (b *modelBlock) advance(share float64) {
	steps := int64(share * stepsPerModelBlock)
	after := b.told.Add(steps)
	b.work.advance(int(min(after, stepsPerModelBlock) - min(after-steps, stepsPerModelBlock)))
}

// parentLost reports whether its transfers cite a block that full nodes lack.
func (b *modelBlock) parentLost() bool {
	if b.parent == nil || b.plan.Scenario.Payload.Transfers == nil {
		return false
	}
	<-b.parent.done
	return b.parent.undecoded
}

func (b *modelBlock) tallyDirect() collector.Tally {
	sampled := b.sample()
	end := b.exposure.Alone
	if end.State == scheme.Stalled {
		end = b.withForwarded(sampled)
	}
	p := b.plan
	tally := collector.Tally{Draws: sampled.draws, Strategy: p.Scenario.Sampling.Strategy.Custom()}
	var reason node.Reason
	tally.Full, reason = b.fullNodes(end)
	for kind, counted := range sampled.kinds {
		switch {
		case reason != "":
			counted.Rejected = counted.All
		case end.State == scheme.Decoded:
			counted.Rejected = 0
		}
		tally.Foresee(collector.Prospect{Tolerant: b.spans()[kind.span].Sampling, Strategy: tally.Strategy, Refused: kind.refused, Unserved: kind.unserved}, counted)
		for _, t := range b.partsOf(&tally, kind.place) {
			t.Reject(reason, counted.Rejected)
			t.Accepted, t.Downloads = t.Accepted+counted.All-counted.Rejected, t.Downloads+counted.All
		}
	}
	var bytes map[collector.Place]float64
	tally.Bytes, bytes = b.weigh(sampled, tally.Full.Decoded+tally.Full.Unchecked > 0)
	for place, part := range tally.Places {
		part.Bytes = int64(math.Round(bytes[place]))
	}
	b.splitByPlace(&tally)
	return tally
}

// partsOf returns the tally, and its part for a place if the report has those.
func (b *modelBlock) partsOf(tally *collector.Tally, place collector.Place) []*collector.Tally {
	if !b.placed {
		return []*collector.Tally{tally}
	}
	return []*collector.Tally{tally, tally.In(place)}
}

// splitByPlace gives each place its full nodes, which all end alike.
func (b *modelBlock) splitByPlace(tally *collector.Tally) {
	if !b.placed {
		return
	}
	nodes := int64(b.plan.Scenario.Nodes.Full)
	for number := range b.plan.Scenario.Nodes.Full {
		full := &tally.In(b.plan.Place(report.FullNode, number)).Full
		full.Decoded, full.Unchecked = full.Decoded+tally.Full.Decoded/nodes, full.Unchecked+tally.Full.Unchecked/nodes
		full.Stalled, full.Fraud = full.Stalled+tally.Full.Stalled/nodes, full.Fraud+tally.Full.Fraud/nodes
		for layer := range tally.Full.StalledOn {
			full.StalledOn = map[int]int64{layer: full.Stalled}
		}
	}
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
	b.undecoded = end.State != scheme.Decoded
	nodes, parentLost := int64(b.plan.Scenario.Nodes.Full), b.parentLost()
	if proven = b.effects.Proven(end); parentLost {
		proven = b.effects.ProvenWithoutParent(end)
	}
	switch {
	case proven != "":
		full.Fraud = nodes
	case end.State == scheme.Decoded && parentLost:
		full.Unchecked = nodes
	case end.State == scheme.Decoded:
		full.Decoded = nodes
	default:
		full.Stalled, full.StalledOn = nodes, map[int]int64{end.Layer: nodes}
	}
	return full, proven
}
