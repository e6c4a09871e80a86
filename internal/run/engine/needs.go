package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Needs is an amount of the machine: bytes of memory, and open files.
type Needs struct {
	Memory int64
	Files  int
}

func thisMachine() Needs { return Needs{Memory: MachineMemory(), Files: openFileLimit()} }

func (n Needs) fit(p *plan.Plan, engine string, machine Needs) error {
	key := "nodes.light"
	if p.SideChain() {
		key = "oracle.nodes"
	}
	var fewerSybils string
	if sybils := mostSybils(p); sybils > 0 {
		fewerSybils = fmt.Sprintf("the Sybils (%d), ", sybils)
	}
	if n.Memory > machine.Memory {
		var instead string
		if others := enginesWithin(p, machine.Memory); len(others) > 0 {
			instead = "use --engine " + words.Or(others) + ", or "
		}
		return p.Scenario.Errorf(key,
			"this run needs about %s of memory on the %s engine, and the machine has %s; "+
				"%slower %s%s (%d), the block (%s), the samples (%d) or timing.history (%d)",
			units.RoundSize(n.Memory), engine, units.RoundSize(machine.Memory), instead, fewerSybils,
			key, p.Samplers(), units.RoundSize(p.Scheme.Spec().Capacity()), p.Sampling.Count, p.History)
	}
	if n.Files > machine.Files {
		return p.Scenario.Errorf(key,
			"this run needs about %d open files on the %s engine, and the limit is %d; "+
				"use --engine sim, raise the limit (ulimit -n), or lower %s%s (%d)",
			n.Files, engine, machine.Files, fewerSybils, key, p.Samplers())
	}
	return nil
}

// enginesWithin names those that could play a plan in so much memory.
func enginesWithin(p *plan.Plan, memory int64) []string {
	return namesOf(func(e engine) bool { return e.needs(p).Memory <= memory && wouldPlay(e, p) })
}

// hostCost is what a kind of host takes.
type hostCost struct {
	// These are bytes of memory.
	perHost, perLink float64
	// copies of a reply exist at once: made, framed, in transit, read and parsed.
	copies float64
	// linkingBlocks is how long it takes to link the nodes, in blocks.
	linkingBlocks float64
	// pace scales the times of effort.go.
	pace float64
}

var (
	libp2pCost   = hostCost{perHost: 150e3, perLink: 200e3, copies: 4, linkingBlocks: 6, pace: 1}
	thinCost     = hostCost{perHost: 100e3, perLink: 50e3, copies: 1.5, linkingBlocks: 2, pace: 1}
	discreteCost = hostCost{perHost: 20e3, perLink: 3e3, copies: 1, linkingBlocks: 2, pace: 0.05}
)

// retention counts the blocks of which a node holds something at one time.
type retention struct {
	// It has the headers of those kept, the proofs of those proven, and the samples of those that wait to be decoded.
	kept, proven, waiting float64
}

func retentionOf(p *plan.Plan) (r retention) {
	blocks, timing := float64(p.Blocks()), p.Timing
	r.kept = min(blocks, float64(p.History)+float64(wire.LingerTime(timing)/timing.BlockTime))
	for i, struck := range phaseEffects(p) {
		if struck.Fraud() != "" {
			r.proven = min(r.kept, r.proven+float64(plan.Struck(&p.Scenario.Phases[i])))
		}
		if struck.DeadEnd() {
			r.waiting = min(blocks, float64(timing.SampleTimeout/timing.BlockTime)+1)
		}
	}
	if p.SideChain() {
		r.waiting = r.kept // the shares in the stores
	}
	return r
}

// stored counts the whole blocks that a full node holds.
func (r retention) stored(p *plan.Plan) float64 {
	if p.Scenario.Payload.Transfers != nil {
		return min(float64(p.Blocks()), r.kept+2*chain.AncestorWindow)
	}
	return r.kept
}

// liveMemory estimates the live heap and stacks of a run on libp2p.
func liveMemory(p *plan.Plan, cost hostCost) int64 {
	const process = 64e6
	light, full, held := float64(p.Samplers()), float64(p.Scenario.Nodes.Full), retentionOf(p)
	// What a node notes of each sample outweighs a small symbol.
	perSample := 250.0
	if p.SideChain() {
		perSample = 25 // few are being verified at a time
	}
	network := cost.perHost*(light+full+float64(mostSybils(p))) + cost.perLink*float64(linkCount(p))
	if gossiped := p.MeanGossipedBytes(); gossiped > 0 {
		// Each link has a second gossipsub, and some copies of each group are under way at once.
		network += cost.perLink*float64(linkCount(p))/2 + light*gossiped*cost.copies
		if p.Limited() {
			// Beyond what its link soon carries off, the copies for all of a node's mesh wait together.
			const soonCarried = 512 << 10
			// Each takes memory at both ends of its link. The factor is measured.
			const perMeshPeer = 2.5
			queuedCopies := perMeshPeer * min(linkedKeepers(p, p.LightNodes()), float64(p.Gossip().Mesh))
			network += light * max(0, gossiped-soonCarried) * max(0, queuedCopies-cost.copies)
		}
	}
	samples := light * (float64(p.SampleBytes())*(cost.copies+held.waiting) + perSample*float64(p.Sampling.Count))
	slots := light * (held.kept*float64(p.Scheme.RootSize()) + 2*held.proven*float64(p.Scheme.MaxProofSize()))
	stored := (1 + full) * (held.stored(p) + 2) * blockMemory(p)
	return int64(min(process+network+samples+slots+stored+churnMemory(p), math.MaxInt64/4)) + choosingMemory(p)
}

// blockMemory is what a whole block takes. The trees of a square can outweigh its symbols.
func blockMemory(p *plan.Plan) float64 {
	memory := float64(p.CodedBytes())
	if square, ok := p.Scheme.(scheme.Square); ok {
		// The root has one node of each tree, and a tree has twice as many as its line has symbols.
		memory += float64(p.Scheme.RootSize()) * 2 * math.Sqrt(float64(len(square.Square())))
	}
	return memory
}

// choosingMemory is what a producer needs to compare the shares of all oracle nodes.
func choosingMemory(p *plan.Plan) int64 {
	const perPosition = 10
	if !slices.ContainsFunc(phaseEffects(p), (*effects.Effects).Chooses) {
		return 0
	}
	return perPosition * int64(p.OracleNodes()) * int64(p.Sampling.Count)
}

// discreteMemory estimates the live heap of a run whose nodes share their blocks and gossiped messages. The factors are measured.
func discreteMemory(p *plan.Plan) int64 {
	const (
		process = 32e6
		// A node takes these for each block in its history, each sample, and each group that it keeps.
		perSlot, perSample, perGroup = 2e3, 25, 500
		// A full node has the copies of all its groups under way at once. When a block is lost, nodes ask around.
		perFullGroup, perStalledLink = 2800, 1500
		// With cells, a node also has bitmaps for each peer of each group, and more of those under way.
		perGroupOfCells = 2300
		// The producer's block, the messages, what verifying them leaves, and the decoded block.
		blockCopies = 5
	)
	nodes, full, held := float64(p.Samplers()), float64(p.Scenario.Nodes.Full), retentionOf(p)
	network := discreteCost.perHost*(nodes+full+float64(mostSybils(p))) + discreteCost.perLink*float64(linkCount(p))
	slot := perSlot + perSample*float64(p.Sampling.Count)
	// Draws differ, so each node's reply has bytes of its own.
	replies := float64(p.SampleBytes()) * max(discreteCost.copies, held.waiting)
	if p.Estimate.GossipedBytes > 0 {
		slot += perGroup * p.MeanGroups()
		network += perFullGroup * full * float64(p.Custody.Groups)
		if p.Scenario.Gossip.Partial {
			network += perGroupOfCells * keptGroups(p)
		}
		if held.waiting > 0 {
			network += perStalledLink * float64(linkCount(p))
		}
		if p.PublicDraws() {
			replies = 0
		}
	}
	stored := blockCopies * (held.stored(p) + 1) * blockMemory(p)
	return int64(min(process+network+nodes*(held.kept*slot+replies)+stored+churnMemory(p), math.MaxInt64/4)) + choosingMemory(p)
}
