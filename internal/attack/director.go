package attack

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/transfer"
	"github.com/pcmtnet/pcmtnet/node"
)

// Stage is what a Director works with.
type Stage struct {
	Plan     *plan.Plan
	Chain    *chain.Chain
	Key      ed25519.PrivateKey
	Host     host.Host
	Producer *node.Producer
	// Store is the producer's, and may be nil. Logger may be nil too.
	Store  node.Store
	Logger *zap.Logger
	Cast   Cast
	// OnTruth gets each block before it is announced, and again after a restart.
	OnTruth func(measure.Truth)
}

// Director plays a scenario through an honest producer.
type Director struct {
	Stage
	wallet      *transfer.Wallet
	oracleNodes []peer.ID // nil without an oracle

	// These belong to Play.
	slot, scripted uint64 // blocks so far: all, and those of the script
	gang           *gang
	gangPhase      *scenario.Phase
	running        sync.WaitGroup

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

// NewDirector takes up the script where the store left it, and serves the stored blocks again.
func NewDirector(stage Stage) (*Director, error) {
	if stage.Logger == nil {
		stage.Logger = zap.NewNop()
	}
	d := &Director{Stage: stage, wallet: plan.Wallet(stage.Key)}
	if err := d.findOracleNodes(); err != nil {
		return nil, err
	}
	return d, d.resume()
}

// Play produces blocks until the script ends, or for ever if it loops. It returns
// the context's error if that ends first. Dishonest nodes live until the context ends.
func (d *Director) Play(ctx context.Context, loop bool, cues Cues) error {
	for ; ; d.slot++ {
		turn, scripted := d.nextTurn()
		if scripted && !loop && d.scripted >= uint64(d.Plan.Blocks()) {
			return nil
		}
		strike, err := Plan(d.Plan, d.slot+1, turn.Attacks())
		if err == nil {
			err = d.changeGang(ctx, turn.Phase)
		}
		if err != nil {
			return err
		}
		// Nodes refuse slots that run ahead of the clock.
		due := d.Chain.Genesis().Start.Add(time.Duration(d.slot) * d.Plan.Timing.BlockTime)
		if !Sleep(ctx, time.Until(due)) {
			return ctx.Err()
		}
		firstSlot := strike.slot - uint64(turn.Block)
		if scripted && turn.Block == 0 && cues.BeforePhase != nil {
			if err := cues.BeforePhase(ctx, turn.Phase, firstSlot); err != nil {
				return err
			}
		}
		next := time.Now().Add(d.Plan.Timing.BlockTime)
		if err := d.produce(ctx, strike, turn, scripted); err != nil {
			return fmt.Errorf("slot %d: %w", strike.slot, err)
		}
		if scripted && turn.Last() && cues.AfterPhase != nil {
			if err := cues.AfterPhase(ctx, turn.Phase, firstSlot); err != nil {
				return err
			}
		}
		if !Sleep(ctx, time.Until(next)) {
			return ctx.Err()
		}
	}
}

// Wait returns once the dishonest nodes have stopped. Play's context must have ended.
func (d *Director) Wait() {
	if d.gang != nil {
		d.gang.disband()
		d.gang = nil
	}
	d.running.Wait()
}

// Switch sets the script aside and plays these attacks from the next block on.
// No attacks means honest blocks. Its errors are the caller's to mend.
func (d *Director) Switch(attacks []scenario.Attack) error {
	strike, err := Plan(d.Plan, 0, attacks)
	if err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if strike.flaw == transfer.DoubleSpendAcross && d.tip == nil {
		return errNoEarlierSpend
	}
	d.switched = switchedPhase(attacks)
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
func switchedPhase(attacks []scenario.Attack) *scenario.Phase {
	name := "switched: honest"
	for i, a := range attacks {
		if i == 0 {
			name = "switched: " + a.Exactly()
		} else {
			name += " + " + a.Exactly()
		}
	}
	return &scenario.Phase{Name: name, Blocks: 1, Share: 1, Attacks: attacks}
}

func (d *Director) nextTurn() (turn plan.Turn, scripted bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.switched != nil {
		return plan.Turn{Phase: d.switched}, false
	}
	return d.Plan.Turn(d.scripted), true
}

// changeGang gives a new phase its dishonest nodes. The last phase's stay until its blocks are judged.
func (d *Director) changeGang(ctx context.Context, phase *scenario.Phase) error {
	if phase == d.gangPhase {
		return nil
	}
	if old := d.gang; old != nil {
		if len(old.rogues) > 0 {
			Sleep(ctx, max(d.Plan.Timing.SampleTimeout, d.Plan.Timing.FraudWindow))
			d.Cast.introduce(nil)
		}
		old.disband()
	}
	strike, err := Plan(d.Plan, 0, phase.Attacks)
	if err != nil {
		return err
	}
	d.gang, err = d.muster(ctx, strike.rogues)
	d.gangPhase = phase
	return err
}

func (d *Director) produce(ctx context.Context, strike *Strike, turn plan.Turn, scripted bool) error {
	if scripted {
		d.scripted++
	}
	blocks, err := d.make(strike, d.tip, time.Now())
	if err != nil {
		return err
	}
	d.bribe(ctx, strike)
	truth := strike.Truth(turn)
	truth.Announced, truth.Payload = time.Now(), blocks.digest
	if !turn.Spared {
		truth.Rogues = d.gang.ids()
	}
	// Written first: a header that is signed can then always be served again.
	if err := d.remember(truth, turn, scripted); err != nil {
		return err
	}
	header, err := d.Producer.Sign(blocks.proposal)
	if err != nil {
		return err
	}
	d.OnTruth(truth)
	d.Logger.Info("block", zap.Uint64("slot", truth.Slot), zap.String("phase", truth.Phase), zap.Strings("attacks", truth.Attacks))
	if !turn.Spared {
		d.gang.strike(header)
	}
	return d.publish(ctx, strike, header, blocks)
}

func (d *Director) publish(ctx context.Context, strike *Strike, header *chain.Header, blocks made) error {
	switch {
	case d.oracleNodes != nil:
		// Nothing is built on a block that the ledger did not record.
		if !d.commit(ctx, strike, header, blocks.proposal.Server) {
			return nil
		}
	case blocks.twin != nil:
		twin, err := d.serveTwin(blocks.twin)
		if err != nil {
			return err
		}
		showHalves(ctx, d.Host, [2]*chain.Header{header, twin}, &d.running)
	default:
		d.Producer.Announce(header)
	}
	d.advance(strike, header)
	return nil
}

func (d *Director) advance(strike *Strike, header *chain.Header) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !strike.DeadEnd() {
		d.tip = header
	}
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
