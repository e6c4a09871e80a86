// Package director plays a scenario through an honest producer, with the dishonest nodes that its attacks add.
package director

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
)

// Config is what a Director works with.
type Config struct {
	Plan     *plan.Plan
	Chain    *chain.Chain
	Key      ed25519.PrivateKey
	Producer Producer
	// Clock is that of the context of Play.
	Clock wait.Clock
	// Store is the producer's, and may be nil. Logger may be nil too.
	Store  node.Store
	Logger *zap.Logger
	Env    Env
	// OnTruth gets each block before it is announced, and again after a restart.
	OnTruth func(collector.Truth)
}

// Director plays a scenario through an honest producer.
type Director struct {
	Config
	wallet *transfer.Wallet
	briber effects.Producer

	// These belong to Play.
	slot, scripted uint64 // blocks so far: all, and those of the script
	rogues         *rogueSet
	sybils         []RogueNode
	liars          []liar
	// amongSybils says that the phase has the attack, be it with none.
	amongSybils bool
	roguesPhase *scenario.Phase
	running     wait.Group
	branch      branch
	// lastPhase is that of the last block.
	lastPhase *scenario.Phase

	mu       sync.Mutex
	tip      *chain.Header // the last honest block
	switched *scenario.Phase
}

// Cues let an engine act around the phases of the script. Each may be nil.
type Cues struct {
	// BeforePhase is called just before a phase's first block, and AfterPhase just after its last.
	BeforePhase func(ctx context.Context, phase *scenario.Phase, firstSlot uint64) error
	AfterPhase  func(ctx context.Context, phase *scenario.Phase, firstSlot uint64) error
}

// New takes up the script where the store left it, and serves the stored blocks again.
func New(cfg Config) (*Director, error) {
	if cfg.Logger == nil {
		cfg.Logger = zap.NewNop()
	}
	d := &Director{Config: cfg, wallet: plan.Wallet(cfg.Key), running: wait.Group{Clock: cfg.Clock}}
	d.briber = effects.Producer{Plan: d.Plan, Key: d.Key, Logger: d.Logger, Send: d.Env.Send}
	if o := d.Chain.SharedGenesis().Oracle; o != nil {
		for _, key := range o.Nodes {
			id, err := peerid.Of(key)
			if err != nil {
				return nil, err
			}
			d.briber.OracleNodes = append(d.briber.OracleNodes, id)
		}
	}
	return d, d.resume()
}

// Play produces blocks until the script ends, or for ever if it loops. It returns
// the context's error if that ends first. Dishonest nodes live until the context ends.
func (d *Director) Play(ctx context.Context, loop bool, cues Cues) error {
	for ; ; d.slot++ {
		if err := d.Plan.Registry.Failure(); err != nil {
			return err
		}
		block, scripted := d.nextBlock()
		if scripted && !loop && d.scripted >= uint64(d.Plan.Blocks()) {
			return nil
		}
		e, err := attacks.Apply(d.Plan, d.slot+1, block.Attacks())
		if err == nil {
			err = d.changeRogues(ctx, block.Phase)
		}
		if err != nil {
			return fmt.Errorf("slot %d: %w", d.slot+1, err)
		}
		// Nodes refuse slots that run ahead of the clock.
		due := d.Chain.SharedGenesis().Start.Add(time.Duration(d.slot) * d.Plan.Timing.BlockTime)
		if !wait.SleepUntil(ctx, due) {
			return ctx.Err()
		}
		firstSlot := e.Slot() - uint64(block.Index)
		if scripted && block.Index == 0 && cues.BeforePhase != nil {
			if err := cues.BeforePhase(ctx, block.Phase, firstSlot); err != nil {
				return err
			}
		}
		next := d.Clock.Now().Add(d.Plan.Timing.BlockTime)
		if err := d.produce(ctx, e, block, scripted); err != nil {
			return fmt.Errorf("slot %d: %w", e.Slot(), err)
		}
		if scripted && block.Last() && cues.AfterPhase != nil {
			if err := cues.AfterPhase(ctx, block.Phase, firstSlot); err != nil {
				return err
			}
		}
		if d.Plan.Setting.Processes {
			// Only a collection tells a scheme that the block which has left the history can be built over.
			runtime.GC()
		}
		if !wait.SleepUntil(ctx, next) {
			return ctx.Err()
		}
	}
}

// Wait returns once the dishonest nodes have stopped. Play's context must have ended.
func (d *Director) Wait() {
	if d.rogues != nil {
		d.rogues.close()
		d.rogues = nil
	}
	closeAll(d.sybils)
	d.sybils = nil
	d.liars = nil
	d.running.Wait()
}

// Switch sets the script aside and plays these attacks from the next block on.
// No attacks means honest blocks. Its errors are the caller's to mend.
func (d *Director) Switch(list []scenario.Attack) error {
	e, err := attacks.Apply(d.Plan, 0, list)
	if err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if e.NeedsEarlierBlock() && d.tip == nil {
		return effects.ErrNoEarlierSpend
	}
	d.switched = switchedPhase(d.Plan, list)
	return nil
}

// Unswitch returns to the script.
func (d *Director) Unswitch() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.switched = nil
}

// Switched returns the attacks that Switch set, and whether they are in force.
func (d *Director) Switched() ([]scenario.Attack, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.switched == nil {
		return nil, false
	}
	return d.switched.Attacks, true
}

// switchedPhase is named after its attacks, so that each switch has figures of its own.
func switchedPhase(p *plan.Plan, list []scenario.Attack) *scenario.Phase {
	var names []string
	for _, a := range list {
		names = append(names, a.Exactly(p.Registry))
	}
	return &scenario.Phase{Name: "switched: " + cmp.Or(strings.Join(names, " + "), "honest"), Blocks: 1, Share: 1, Attacks: list}
}

func (d *Director) nextBlock() (block plan.ScriptedBlock, scripted bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.switched != nil {
		return plan.ScriptedBlock{Phase: d.switched, Extends: d.lastPhase == d.switched && d.switched.Extension() != nil}, false
	}
	return d.Plan.Block(d.scripted), true
}

// changeRogues gives a new phase its dishonest nodes. The last phase's stay until its blocks are judged.
func (d *Director) changeRogues(ctx context.Context, phase *scenario.Phase) error {
	if phase == d.roguesPhase {
		return nil
	}
	if old := d.rogues; old != nil {
		if len(old.nodes)+len(d.sybils) > 0 {
			wait.Sleep(ctx, d.Plan.Timing.Deadline())
			d.Env.introduce(nil, nil)
		}
		old.close()
		d.rogues = nil
	}
	e, err := attacks.Apply(d.Plan, 0, phase.Attacks)
	if err != nil {
		return err
	}
	if err := d.changeSybils(ctx, e.Sybils()); err != nil {
		return err
	}
	d.rogues, err = d.startRogues(ctx, e.Rogues())
	d.roguesPhase = phase
	return err
}

func (d *Director) produce(ctx context.Context, e *effects.Effects, block plan.ScriptedBlock, scripted bool) error {
	d.lastPhase = block.Phase
	if scripted {
		d.scripted++
	}
	if build := d.Plan.Compute.Build; build > 0 && !wait.Sleep(ctx, build) {
		return ctx.Err()
	}
	began := d.Clock.Now()
	parent, first := d.parentOf(block)
	blocks, err := d.make(e, parent, began)
	if err != nil {
		return err
	}
	e.PayBribes(ctx, d.briber)
	truth := e.Truth(block)
	truth.Announced, truth.Payload, truth.Committed = d.Clock.Now(), blocks.digest, blocks.commitments(d.Plan)
	truth.Branch = cmp.Or(first, truth.Branch)
	truth.Working = truth.Announced.Sub(began)
	if !block.Spared {
		truth.Rogues = d.rogues.ids()
	}
	// Written first: a header that is signed can then always be served again.
	if err := d.remember(truth, parent, block, scripted); err != nil {
		return err
	}
	blocks.proposal.Keep = d.tip
	header, err := d.Producer.Sign(blocks.proposal)
	if err != nil {
		return err
	}
	d.OnTruth(truth)
	d.Logger.Info("block", zap.Uint64("slot", truth.Slot), zap.String("phase", truth.Phase), zap.Strings("attacks", truth.Attacks))
	if !block.Spared && !block.Extends {
		d.rogues.act(header)
		d.tellLies(header)
	}
	stands, err := d.publish(ctx, e, header, blocks)
	if stands && err == nil {
		d.advance(e, header, truth.Branch)
	}
	return err
}

// serveTwin signs behind the honest producer's back, since that one would refuse.
func (d *Director) serveTwin(twin *node.Proposal) (*chain.Header, error) {
	header, err := d.Chain.Sign(d.Key, twin.Slot, twin.Parent, twin.PayloadLength, twin.Root)
	if err != nil {
		return nil, fmt.Errorf("signing the twin: %w", err)
	}
	d.Producer.Serve(header, twin.Server)
	return header, nil
}
