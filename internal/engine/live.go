package engine

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/attack"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

const (
	tick = 250 * time.Millisecond
	// rejoinTime is how long a node needs to redial and be meshed again.
	rejoinTime = 4 * time.Second
	// stragglerTimeouts is how many sample timeouts a run waits for missing verdicts.
	// It is longer than the nodes' routine catching up.
	stragglerTimeouts = 12
)

func checkLive(p *plan.Plan) error {
	if p.Scenario.Sampling.Unlinkable {
		return p.Scenario.Errorf("sampling.unlinkable", "real nodes cannot hide whose request is whose; use --engine model")
	}
	if !p.Roomy() {
		p.Notes = append(p.Notes, "the timing is tight for these links, so honest messages may miss their deadlines")
	}
	return nil
}

// live is a run with real nodes, on any transport and clock.
type live struct {
	*Run
	net   *network
	roomy bool

	// These belong to the director's goroutine.
	faulty  bool      // the phase has events
	decided time.Time // by when all blocks so far should have their final verdicts
	faults  chan error
	running sync.WaitGroup
}

func playLive(ctx context.Context, r *Run, hosts hostMaker) (err error) {
	net, err := newNetwork(r, hosts)
	if err != nil {
		return err
	}
	l := &live{Run: r, net: net, roomy: r.Plan.Roomy() && r.Plan.FullLinks() > 0}
	ctx, stop := context.WithCancel(ctx)
	defer func() {
		stop()
		if director := r.Director(); director != nil {
			director.Wait()
		}
		l.running.Wait()
		l.observe()
		err = errors.Join(err, net.close())
	}()
	if err := net.start(ctx); err != nil {
		return err
	}
	l.running.Go(func() {
		for attack.Sleep(ctx, max(tick, r.Plan.Timing.BlockTime)) {
			l.observe()
		}
	})
	director, err := attack.NewDirector(net.stage(l.reveal))
	if err != nil {
		return err
	}
	r.director.Store(director)
	if err := director.Play(ctx, r.options.Loop, attack.Cues{BeforePhase: l.beforePhase, AfterPhase: l.afterPhase}); err != nil {
		return err
	}
	return l.awaitVerdicts(ctx)
}

func (l *live) observe() {
	l.Collector.Advance(time.Now())
	for _, m := range l.net.members() {
		l.Collector.SetState(m.state())
	}
}

// verdictTime is how long a block takes to be judged, with time for its header to spread.
func (l *live) verdictTime() time.Duration {
	timing := l.Plan.Timing
	return max(timing.SampleTimeout, timing.FraudWindow) + timing.SampleTimeout/4
}

func (l *live) reveal(truth measure.Truth) {
	truth.Punctual = truth.Punctual && l.roomy && !l.faulty
	if decided := truth.Announced.Add(l.verdictTime() + truth.Overtime); decided.After(l.decided) {
		l.decided = decided
	}
	// A node that is away judges, or changes its verdict, when it is back.
	i := slices.IndexFunc(l.Plan.Scenario.Phases, func(p scenario.Phase) bool { return p.Name == truth.Phase })
	if i >= 0 {
		truth.Overtime += l.awayTime(&l.Plan.Scenario.Phases[i])
	}
	l.Collector.Reveal(truth)
	l.Run.reveal(truth)
}

// awayTime is how long after its first block the last of a phase's nodes may begin to judge it.
func (l *live) awayTime(phase *scenario.Phase) (away time.Duration) {
	for _, event := range phase.Events {
		_, end := l.span(phase, event)
		away = max(away, end+rejoinTime)
	}
	if phase.Join.Light > 0 {
		away = max(away, l.phaseTime(phase)) + l.verdictTime() + rejoinTime
	}
	return away
}

// phaseTime runs from a phase's first block until its last is judged.
func (l *live) phaseTime(phase *scenario.Phase) time.Duration {
	return time.Duration(phase.Blocks-1)*l.Plan.Timing.BlockTime + l.verdictTime()
}

func (l *live) beforePhase(ctx context.Context, phase *scenario.Phase, _ uint64) error {
	if l.faulty = len(phase.Events) > 0; !l.faulty {
		return nil
	}
	// Faults must not show in the figures of the phase before.
	if !attack.Sleep(ctx, time.Until(l.decided)) {
		return ctx.Err()
	}
	l.faults = make(chan error, 1)
	l.running.Go(func() { l.faults <- l.playFaults(ctx, phase) })
	return nil
}

func (l *live) afterPhase(ctx context.Context, phase *scenario.Phase, firstSlot uint64) error {
	if l.faulty {
		if err := <-l.faults; err != nil {
			return err
		}
		l.faulty = false
		if err := l.awaitReturn(ctx); err != nil {
			return err
		}
	}
	// In a loop, each phase's nodes join once.
	if phase.Join.Light == 0 || len(l.net.lights()) == l.Plan.LightNodes() {
		return nil
	}
	// By then gossip has forgotten the proofs, so joiners must ask for them.
	if !attack.Sleep(ctx, time.Until(l.decided)) {
		return ctx.Err()
	}
	if err := l.net.addLightNodes(ctx, phase.Join.Light, firstSlot); err != nil {
		return err
	}
	return l.awaitReturn(ctx)
}

// awaitReturn gives nodes that were away the time to catch up, before more blocks push theirs out of the history.
func (l *live) awaitReturn(ctx context.Context) error {
	attack.Sleep(ctx, rejoinTime)
	if decided := time.Now().Add(l.verdictTime()); decided.After(l.decided) {
		l.decided = decided
	}
	return ctx.Err()
}

func (l *live) awaitVerdicts(ctx context.Context) error {
	attack.Sleep(ctx, time.Until(l.decided))
	limit := time.Now().Add(max(stragglerTimeouts*l.Plan.Timing.SampleTimeout, 2*stragglerTimeouts*l.Plan.Timing.BlockTime))
	for l.Collector.Outstanding() > 0 && time.Now().Before(limit) && ctx.Err() == nil {
		attack.Sleep(ctx, tick)
	}
	return ctx.Err()
}
